/** Large buffers come in pieces. See somwidgets/widgets/state/pieces.py. */
import type { Model } from "./store";
import { type Bytes, bytesOf } from "./wire";

const joined = new WeakMap<object, Uint8Array>();

function join(pieces: Uint8Array[]): Uint8Array {
  if (pieces.length === 1) return pieces[0];
  const whole = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}

/** The model as if each trait had come whole. */
export function withWholeBuffers(model: Model): Model {
  return {
    get(name) {
      const value = model.get(name) as { $pieces?: string[] } | undefined;
      if (!value?.$pieces) return value;
      if (!joined.has(value))
        joined.set(value, join(value.$pieces.map((piece) => bytesOf(model.get(piece) as Bytes))));
      return joined.get(value);
    },
    set: (name, value) => model.set(name, value),
    save_changes: () => model.save_changes(),
    on: (event, listener) => model.on(event, listener),
    off: (event, listener) => model.off(event, listener),
  };
}
