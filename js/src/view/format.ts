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

// As a share of a range.
const ROUNDING_ERROR = 1e-12;

/** With enough digits to tell values of this range apart. */
export function within(value: number, low: number, high: number): string {
  if (Math.abs(value) < ROUNDING_ERROR * (high - low)) return "0";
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

// What parts the words of a name.
const BREAKS = " ._-/:,(";
// A shortened name keeps so many characters past those that it shares with another.
const TELLING_LETTERS = 3;
// Between a column and one of its values.
const LEVEL = " = ";

const lastBreak = (letters: string[], before: number) =>
  letters.slice(0, before).findLastIndex((letter) => BREAKS.includes(letter));

/** Cut after a whole word, if that keeps `least` characters and more than half the room. */
function startOf(letters: string[], most: number, least: number): string[] {
  if (letters.length <= most) return letters;
  const end = lastBreak(letters, most);
  const kept = letters.slice(0, end >= least && 2 * end > most ? end : most - 1);
  return [...kept.slice(0, kept.findLastIndex((letter) => !BREAKS.includes(letter)) + 1), "…"];
}

/** `common` is how many of its first characters another name starts with too. */
function tellingPart(letters: string[], common: number, most: number): string[] {
  if (letters.length <= most) return letters;
  // The planes of a category differ in what follows " = ".
  const sign = letters.findIndex((_, i) => letters.slice(i, i + LEVEL.length).join("") === LEVEL);
  const shared = sign < 0 ? common : Math.max(common, sign + LEVEL.length);
  if (sign < 0 && shared + TELLING_LETTERS < most)
    return startOf(letters, most, shared + TELLING_LETTERS);
  // Go on from the start of the word in which the names part.
  const word = lastBreak(letters, Math.min(shared, letters.length - 1)) + 1;
  const start = Math.max(word, shared - (most >> 1));
  const room = Math.min(Math.max(most - 1 - (letters.length - start), most >> 2), start);
  const head = start ? startOf(letters, room + 1, 1) : [];
  return [...head, ...startOf(letters.slice(start), most - head.length, most)];
}

/** Shortened so that different names stay different, even if a few must exceed `most`. */
export function shortenApart(names: string[], most: number): string[] {
  const ordered = [...new Set(names)].sort();
  const letters = ordered.map((name) => [...name]);
  const common = (a: string[], b: string[] = []) => {
    const at = a.findIndex((letter, i) => letter !== b[i]);
    return at < 0 ? a.length : at;
  };
  const shared = letters.map((own, i) =>
    Math.max(common(own, letters[i - 1]), common(own, letters[i + 1])),
  );
  const short = [...ordered];
  for (let due = [...ordered.keys()], room = most; due.length; room += 1 + (room >> 2)) {
    for (const i of due) short[i] = tellingPart(letters[i], shared[i], room).join("");
    const uses = new Map<string, number>();
    for (const one of short) uses.set(one, (uses.get(one) ?? 0) + 1);
    due = [...ordered.keys()].filter((i) => uses.get(short[i]) !== 1 && short[i] !== ordered[i]);
  }
  const byName = new Map(ordered.map((name, i) => [name, short[i]]));
  return names.map((name) => byName.get(name) ?? name);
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
