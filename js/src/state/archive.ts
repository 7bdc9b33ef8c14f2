/** A report's data. See somwidgets/export/reports/archive.py. */
import { ARRAYS, unpack } from "./wire";

interface Encoded {
  kind: keyof typeof ARRAYS;
  /** All first bytes, then all second bytes, and so on. */
  planes: Uint8Array;
  /** Unless 0, each number is the difference from the one so many before it. */
  lag: number;
  /** Unless 0, the numbers are decimals multiplied by this. */
  divisor: number;
}

type Piece = Encoded | { value: unknown };

function decode({ kind, planes, lag, divisor }: Encoded): ArrayLike<number> {
  const width = ARRAYS[kind].BYTES_PER_ELEMENT;
  const length = planes.length / width;
  const bytes = new Uint8Array(planes.length);
  for (let plane = 0; plane < width; plane++) {
    for (let i = 0; i < length; i++) bytes[i * width + plane] = planes[plane * length + i];
  }
  const numbers = new ARRAYS[kind](bytes.buffer);
  if (lag) for (let i = lag; i < length; i++) numbers[i] += numbers[i - lag];
  return divisor ? Float64Array.from(numbers).map((integer) => integer / divisor) : numbers;
}

function resolved(value: unknown, earlier: unknown[]): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((inner) => resolved(inner, earlier));
  if ("$piece" in value && typeof value.$piece === "number") return earlier[value.$piece];
  return Object.fromEntries(Object.entries(value).map(([k, v]) => [k, resolved(v, earlier)]));
}

export async function openArchive<T>(base64: string): Promise<T> {
  const text = atob(base64);
  const deflated = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) deflated[i] = text.charCodeAt(i);
  const inflating = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const packed = await new Response(inflating).arrayBuffer();
  const { pieces, root } = unpack(packed) as { pieces: Piece[]; root: unknown };
  const opened: unknown[] = [];
  for (const one of pieces) opened.push("kind" in one ? decode(one) : resolved(one.value, opened));
  return resolved(root, opened) as T;
}
