import { expect, test } from "vitest";
import { members } from "../src/state/selection";
import { fromBits, type Numbers, toBits, unpack } from "../src/state/wire";
import { bytesOf, feedOf, twins } from "./twins";

interface Sent {
  arrays: Numbers[];
  others: Numbers[];
  texts: string[];
  lookalike: unknown;
  scalars: unknown[];
}

const sent = feedOf<Sent>(twins.wire);

test("every kind of array arrives with its values", () => {
  expect(sent.arrays.map((array) => [...array])).toEqual(Array(12).fill([0, 1, 127]));
  expect(sent.others.map((array) => [...array])).toEqual([[1, 0], [], [0, 3, 1, 4, 2, 5]]);
});

test("texts stay texts, and numbers that JSON lacks become null", () => {
  expect(sent.texts).toEqual(["$array", "__proto__", "</script>", "σ 🌌", "\u2028"]);
  expect(sent.lookalike).toEqual({ $array: ["f8", "x"] });
  expect(sent.scalars).toEqual([3, 0.5, null, null, null, true]);
});

test.each([0, 1, 4, 8])("a buffer that starts %i bytes into a message is read", (offset) => {
  const bytes = bytesOf(twins.wire);
  const message = new Uint8Array(offset + bytes.length + 3);
  message.set(bytes, offset);
  expect(unpack(new DataView(message.buffer, offset, bytes.length))).toEqual(sent);
});

test("a bare ArrayBuffer is read, and an empty one is no feed", () => {
  expect(unpack(bytesOf(twins.wire).buffer)).toEqual(sent);
  expect(unpack(new ArrayBuffer(0))).toBeUndefined();
});

test.each(twins.wire.bits)("the selection $members has Python's bits", (selection) => {
  const mask = fromBits(Uint8Array.from(selection.bytes), 20);
  expect(members(mask)).toEqual(selection.members);
  const padded = [...selection.bytes, 0, 0].slice(0, 3);
  expect([...new Uint8Array(toBits(mask).buffer)]).toEqual(padded);
});
