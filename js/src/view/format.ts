// Making a format takes a hundred times as long as using it.
const formats: Intl.NumberFormat[] = [];

function withDigits(digits: number): Intl.NumberFormat {
  formats[digits] ??= new Intl.NumberFormat("en-US", { maximumSignificantDigits: digits });
  return formats[digits];
}

export function number(value: number, digits = 3): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "–" : value > 0 ? "∞" : "−∞";
  const size = Math.abs(value);
  const text =
    size !== 0 && (size < 1e-4 || size >= 1e12)
      ? value.toExponential(digits - 1)
      : withDigits(Math.max(digits, Math.ceil(Math.log10(size + 1)))).format(value || 0);
  return text.replace(/^-/, "−");
}

/** With enough digits to tell values of this range apart. */
export function within(value: number, low: number, high: number): string {
  const ratio = high > low ? Math.max(Math.abs(low), Math.abs(high)) / (high - low) : 1;
  return number(value, Math.min(15, 3 + Math.max(0, Math.floor(Math.log10(ratio)))));
}

export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount.toLocaleString("en-US")} ${amount === 1 ? noun : plural}`;
}

export function shorten(text: string, most: number): string {
  if (text.length <= most) return text;
  // A cut must not leave the first half of an emoji behind.
  return `${text.slice(0, most - 1).replace(/(\s+|[\ud800-\udbff])$/, "")}…`;
}

export const clamp = (value: number, low: number, high: number) =>
  Math.min(Math.max(value, low), high);

export function largest(values: ArrayLike<number>): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > most) most = values[i];
  return most;
}

/** A value that grows with some measure, between two limits: `Clamped` of a layer's `Look`. */
export function clamped(
  rule: readonly [factor: number, least: number, most: number],
  measure: number,
): number {
  return clamp(rule[0] * measure, rule[1], rule[2]);
}
