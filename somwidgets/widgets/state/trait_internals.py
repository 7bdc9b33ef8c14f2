"""The private parts of traitlets and ipywidgets that a view's transactions need.

Nothing else may touch them, but for `_send` in pieces.py. tests/widgets/test_trait_internals.py
fails when one of them changes.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets
import traitlets


def stored_value(owner: traitlets.HasTraits, name: str) -> Any:
    """A trait's value, or Undefined before it has one. No default is computed."""
    return owner._trait_values.get(name, traitlets.Undefined)


def store_silently(owner: traitlets.HasTraits, name: str, value: Any) -> None:
    """Put a value back, without validating it or telling anyone."""
    owner._trait_values[name] = value


def holds_notifications(owner: traitlets.HasTraits) -> bool:
    """Whether this runs inside ``hold_trait_notifications``."""
    return bool(owner._cross_validation_lock)


def queue_for_browser(widget: ipywidgets.Widget, name: str) -> None:
    """Inside ``hold_sync``, add a trait to the message that is sent at its end."""
    widget._should_send_property(name, getattr(widget, name))


@contextmanager
def receiving(widget: ipywidgets.Widget) -> Iterator[None]:
    """Whatever :func:`mark_received` marks inside this block is unmarked at its end."""
    with widget._lock_property():
        yield


def mark_received(widget: ipywidgets.Widget, values: dict[str, Any]) -> None:
    """These values came from the browser, and need not be sent back to it."""
    widget._property_lock = values
