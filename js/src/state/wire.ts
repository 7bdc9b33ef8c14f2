/** The bytes that travel between Python and the browser. See somwidgets/widgets/state/wire.py. */

export type Bytes = ArrayBuffer | ArrayBufferView;
/** Any typed array. Python picks the narrowest type that holds the values. */
export type Numbers = ArrayLike<number> &
  Iterable<number> & { slice(from: number, to: number): Numbers };

export const ARRAYS = {
  i1: Int8Array,
  u1: Uint8Array,
  i2: Int16Array,
  u2: Uint16Array,
  i4: Int32Array,
  u4: Uint32Array,
  f4: Float32Array,
  f8: Float64Array,
};

export function bytesOf(raw: Bytes): Uint8Array {
  return ArrayBuffer.isView(raw)
    ? new Uint8Array(raw.buffer, raw.byteOffset, raw.byteLength)
    : new Uint8Array(raw);
}

export function unpack<T>(raw: Bytes | null | undefined): T | undefined {
  if (!raw?.byteLength) return undefined;
  let bytes = bytesOf(raw);
  if (bytes.byteOffset % 8) bytes = bytes.slice();
  const buffer = bytes.buffer as ArrayBuffer;
  const end = 4 + new DataView(buffer, bytes.byteOffset).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(bytes.subarray(4, end)), (_, value) => {
    if (!value?.$array || typeof value.$array[1] !== "number") return value;
    const [kind, offset, length] = value.$array as [keyof typeof ARRAYS, number, number];
    return new ARRAYS[kind](buffer, bytes.byteOffset + end + offset, length);
  });
}

/** A notebook's model holds bytes; a report's holds what they stand for, shared between views. */
export function contentOf<T>(raw: unknown): T | undefined {
  return !raw || (raw as Bytes).byteLength !== undefined ? unpack<T>(raw as Bytes) : (raw as T);
}

export function toBits(mask: Uint8Array): DataView {
  const bits = new Uint8Array((mask.length >> 3) + 1);
  for (let i = 0; i < mask.length; i++) if (mask[i]) bits[i >> 3] |= 1 << (i & 7);
  return new DataView(bits.buffer);
}

export function fromBits(raw: Bytes | undefined, length: number): Uint8Array {
  const mask = new Uint8Array(length);
  const bits = raw ? bytesOf(raw) : [];
  const known = Math.min(length, bits.length * 8);
  for (let i = 0; i < known; i++) mask[i] = (bits[i >> 3] >> (i & 7)) & 1;
  return mask;
}
