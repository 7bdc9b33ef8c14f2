"""A report's data, each piece once and compressed. js/src/state/archive.ts reads it."""

import base64
import hashlib
import json
import zlib
from typing import Any

import numpy as np

from somwidgets.widgets.state.wire import pack

_NARROWER = {"b1": "u1", "i8": "i4", "u8": "u4", "f2": "f4"}
# Shorter arrays and lists are not worth any trouble.
_SHORT = 64
_PROBE_BYTES = 1 << 16
_MOST_DECIMALS = 9


class Archive:
    """Pieces that refer to earlier pieces by number: arrays, lists of texts, and feeds' data."""

    def __init__(self) -> None:
        self._pieces: list[dict[str, Any]] = []
        self._numbers: dict[bytes, int] = {}

    def store(self, value: Any) -> dict[str, int]:
        """Keep a copy of nested dicts, lists and arrays, and return what stands for it."""
        if isinstance(value, np.ndarray):
            kind = _NARROWER.get(value.dtype.str[1:], value.dtype.str[1:])
            array = np.asarray(value, dtype="<" + kind)
            key = _digest(kind.encode() + array.tobytes())
            if key not in self._numbers:
                self._add(key, _encoded(array, kind))
        else:
            plain = self._inside(value)
            key = _digest(json.dumps(plain, default=repr).encode())
            if key not in self._numbers:
                self._add(key, {"value": plain})
        return {"$piece": self._numbers[key]}

    def _add(self, key: bytes, piece: dict[str, Any]) -> None:
        self._numbers[key] = len(self._pieces)
        self._pieces.append(piece)

    def _inside(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: self._part(inner) for key, inner in value.items()}
        if isinstance(value, list | tuple):
            return [inner if type(inner) is str else self._part(inner) for inner in value]
        return value

    def _part(self, value: Any) -> Any:
        is_texts = isinstance(value, list) and len(value) > _SHORT and isinstance(value[0], str)
        return (
            self.store(value) if is_texts or isinstance(value, np.ndarray) else self._inside(value)
        )

    def copy(self) -> "Archive":
        other = Archive()
        other._pieces, other._numbers = list(self._pieces), dict(self._numbers)
        return other

    def text(self, root: Any) -> str:
        """All pieces and ``root`` in base64, which no HTML parser can take for markup."""
        packed = pack({"pieces": self._pieces, "root": root})
        return base64.b64encode(zlib.compress(packed, 6)).decode()


def _digest(content: bytes) -> bytes:
    return hashlib.blake2b(content, digest_size=16).digest()


def _encoded(array: np.ndarray, kind: str) -> dict[str, Any]:
    """The array, without loss, in the form that deflates best."""
    flat, divisor, lags = array.ravel(), 0, [0]
    if flat.size > _SHORT and kind == "f8":
        flat, divisor = _as_decimals(flat)
    if flat.size > _SHORT and flat.dtype.kind != "f":
        # Neighbouring units, and neighbouring stops of a slider, are much alike.
        lags += [stride // array.itemsize for stride in np.ascontiguousarray(array).strides]
    lag = min(lags, key=lambda lag: _cost(flat, lag)) if len(lags) > 1 else 0
    return {
        "kind": flat.dtype.str[1:],
        "planes": _planes(_differences(flat, lag)),
        "lag": lag,
        "divisor": divisor,
    }


def _as_decimals(values: np.ndarray) -> tuple[np.ndarray, int]:
    """Numbers read from a text file are whole numbers over a power of ten, in half the room."""
    for divisor in (10**digits for digits in range(_MOST_DECIMALS + 1)):
        if not float(np.abs(values).max()) * divisor < 2**31 - 1:
            break
        integers = np.rint(values * divisor).astype("<i4")
        if (integers / divisor == values).all():
            return integers, divisor
    return values, 0


def _differences(flat: np.ndarray, lag: int) -> np.ndarray:
    """Each number less the one ``lag`` before it, wrapping as the browser's arrays do."""
    return np.concatenate([flat[:lag], flat[lag:] - flat[:-lag]]) if lag else flat


def _planes(flat: np.ndarray) -> np.ndarray:
    """All first bytes, then all second bytes, and so on."""
    return np.ascontiguousarray(flat).view(np.uint8).reshape(-1, flat.itemsize).T.flatten()


def _cost(flat: np.ndarray, lag: int) -> int:
    probe = _differences(flat, lag)[-_PROBE_BYTES // flat.itemsize :]
    return len(zlib.compress(_planes(probe).tobytes(), 1))
