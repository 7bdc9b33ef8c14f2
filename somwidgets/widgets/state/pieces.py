"""Keeps every message under a kernel gateway's 10 MiB. js/src/state/pieces.ts is the other end."""

from itertools import count
from typing import Any

import anywidget

from somwidgets.widgets.state.trait_internals import store_silently

#: Of the buffers in one message. This leaves room for the bundle, and for a host's base 64.
MOST_BYTES = 6 << 20

_serial = count()


class SentInPieces(anywidget.AnyWidget):
    """A widget whose large buffers go ahead of the message that they belong to.

    The pieces are state under names of their own, so a host saves them as it does any other. The
    trait then holds only those names, and a change still takes effect all at once.
    """

    def open(self) -> None:
        """Internal: nothing precedes the first message, so a large state follows an empty one."""
        values = {name: getattr(self, name) for name in self.keys}
        held = {name: value for name, value in values.items() if isinstance(value, bytes)}
        if self.comm is not None or sum(map(len, held.values())) <= MOST_BYTES:
            super().open()
            return
        try:
            for name in held:
                store_silently(self, name, b"")
            super().open()
        finally:
            for name, value in held.items():
                store_silently(self, name, value)
        self.send_state(list(held))

    def _send(self, msg: dict[str, Any], buffers: Any = None) -> None:
        if msg["method"] != "update":
            super()._send(msg, buffers)
            return
        # A view's buffers are whole traits, so each path is one name.
        names = [name for (name,) in msg["buffer_paths"]]
        kept, state = dict(zip(names, buffers or (), strict=True)), dict(msg["state"])
        pieces: dict[str, list[str]] = self.__dict__.setdefault("_pieces", {})
        for name in names:
            state |= dict.fromkeys(pieces.pop(name, ()))
        while sum(map(len, kept.values())) > MOST_BYTES:
            name = max(kept, key=lambda name: len(kept[name]))
            pieces[name] = self._send_ahead(memoryview(kept.pop(name)))
            state[name] = {"$pieces": pieces[name]}
        paths = [[name] for name in kept]
        super()._send(msg | {"state": state, "buffer_paths": paths}, list(kept.values()))

    def _send_ahead(self, buffer: memoryview) -> list[str]:
        names = []
        for start in range(0, len(buffer), MOST_BYTES):
            names.append(f"_piece{next(_serial)}")
            message = {"method": "update", "state": {}, "buffer_paths": [names[-1:]]}
            super()._send(message, [buffer[start : start + MOST_BYTES]])
        return names
