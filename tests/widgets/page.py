"""The browser's side of a view, for tests that have no browser."""

import json
import struct

import numpy as np

from somwidgets.widgets.state.wire import to_bits


def unpack(raw):
    """What js/src/state/wire.ts makes of a buffer."""
    end = 4 + struct.unpack_from("<I", raw)[0]

    def revive(item):
        if "$array" not in item or isinstance(item["$array"][-1], str):
            return item
        kind, offset, length = item["$array"]
        return np.frombuffer(raw, "<" + kind, length, end + offset)

    return json.loads(raw[4:end], object_hook=revive)


def variants(view, name):
    raw = getattr(view, f"_{name}")
    return unpack(raw) if raw else []


def feed(view, name):
    (only,) = variants(view, name)
    return only["data"]


def feeds_sent(view):
    return {name[1:] for name in view.trait_names(feed=True) if getattr(view, name)}


def snapshot(view):
    """Every setting and feed."""
    names = view.trait_names(setting=True) + view.trait_names(feed=True)
    return {name: getattr(view, name) for name in names} | {"mapping": view.mapping}


def from_browser(view, **values):
    """Change traits as a control does."""
    for name in values.keys() & {"selection", "selected_units"}:
        values[name] = memoryview(to_bits(values[name]))
    view.set_state(values)


def messages_to_browser(view):
    """A list that collects the state that the view sends from now on."""
    sent = []

    def send(message, buffers=None):
        if message["method"] == "update":
            paths = (path[0] for path in message["buffer_paths"])
            sent.append(message["state"] | dict(zip(paths, buffers, strict=True)))

    view._send = send
    return sent
