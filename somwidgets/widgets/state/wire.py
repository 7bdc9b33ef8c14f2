"""The bytes that travel between Python and the browser. js/src/state/wire.ts reads them."""

import dataclasses
import json
import math
import struct
from typing import Any

import numpy as np

_ALIGNMENT = 8
# What typed arrays lack, and what stands in for it.
_NARROWER = {"b1": "u1", "i8": "i4", "u8": "u4", "f2": "f4"}


def pack(value: Any) -> bytes:
    """Nested dicts, dataclasses and lists with arrays in them, as one buffer.

    The buffer is the length of a JSON header, the header, and then the arrays, each aligned.
    One buffer a trait keeps the trait's buffer paths constant, which hosts rely on.
    """
    chunks: list[bytes] = []
    size = 0

    def plain(item: Any) -> Any:
        nonlocal size
        if isinstance(item, np.ndarray):
            kind = _NARROWER.get(item.dtype.str[1:], item.dtype.str[1:])
            raw = np.ascontiguousarray(item, dtype="<" + kind).tobytes()
            place = {"$array": [kind, size, item.size]}
            chunks.extend((raw, bytes(-len(raw) % _ALIGNMENT)))
            size += len(raw) + len(chunks[-1])
            return place
        if dataclasses.is_dataclass(item):
            item = vars(item)
        if isinstance(item, dict):
            return {key: plain(inner) for key, inner in item.items()}
        if isinstance(item, list | tuple):
            return [inner if type(inner) is str else plain(inner) for inner in item]
        item = item.item() if isinstance(item, np.generic) else item
        return None if isinstance(item, float) and not math.isfinite(item) else item

    text = json.dumps(plain(value), ensure_ascii=False, separators=(",", ":"))
    header = text.encode(errors="replace")
    header += b" " * (-(4 + len(header)) % _ALIGNMENT)
    return b"".join([struct.pack("<I", len(header)), header, *chunks])


def small_ints(values: np.ndarray) -> np.ndarray:
    """Whole numbers in the narrowest signed type that holds them."""
    largest = max(int(values.max(initial=0)), -int(values.min(initial=0)))
    return values.astype(np.min_scalar_type(-largest - 1))


def to_bits(numbers: list[int], _widget: Any = None) -> bytes:
    """A set of row or unit numbers, one bit each: a million rows take 125 kB."""
    chosen = np.zeros(numbers[-1] + 1 if numbers else 1, dtype=bool)
    chosen[numbers] = True
    return np.packbits(chosen, bitorder="little").tobytes()


def from_bits(bits: Any, _widget: Any = None) -> np.ndarray:
    return np.flatnonzero(np.unpackbits(np.frombuffer(bits, dtype=np.uint8), bitorder="little"))
