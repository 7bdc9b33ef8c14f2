"""Joining views that lie in different cells."""

import uuid
from typing import Any

from somwidgets.widgets.view import View

_OF_THE_ROWS = ("selection",)
_OF_ONE_MAP = ("selected_units", "cuts", "k", "cluster_method")


class Link:
    """Views that follow each other. Made by :func:`link`."""

    def __init__(self, views: tuple[View, ...], names: tuple[str, ...], one_map: bool) -> None:
        self._views, self._names, self._id = views, names, uuid.uuid4().hex
        self._copying = False
        self._copy({"owner": views[0]})
        for view in views:
            view.observe(self._copy, names)
            view._group = view._group | {self._id: {"traits": list(names), "oneMap": one_map}}

    def _copy(self, change: Any) -> None:
        if self._copying:
            return
        self._copying = True
        try:
            source = change["owner"]
            for view in self._views:
                if view is not source and view.comm is not None:
                    view._set_together({name: getattr(source, name) for name in self._names})
        finally:
            self._copying = False

    def unlink(self) -> None:
        """Let the views go their own ways again."""
        for view in self._views:
            if self._id in view._group:
                view.unobserve(self._copy, self._names)
                view._group = {key: value for key, value in view._group.items() if key != self._id}

    def _ipython_display_(self) -> None:
        """A cell that ends with a link shows nothing."""


def link(*views: View, camera: bool = True) -> Link:
    """Make views share their selection, hover and camera, starting from those of the first.

    The views may show different maps of the same rows. Views of one map also share their
    selected units and their clusters, so an :class:`ImageView` follows a :class:`ConnView`'s cuts.
    """
    if len(views) < 2 or not all(isinstance(view, View) for view in views):
        raise TypeError("link takes two or more views, as in link(sky, conn).")
    sizes = {len(view.mapping) for view in views}
    if len(sizes) > 1:
        raise ValueError(
            f"Linked views must show the same rows, but these have {sorted(sizes)} rows. "
            "Map the same data on each."
        )
    first = views[0].mapping
    one_map = all(
        view.mapping.som.grid_ == first.som.grid_ and (view.mapping.bmu == first.bmu).all()
        for view in views
    )
    names = _OF_THE_ROWS + (_OF_ONE_MAP if one_map else ()) + (("camera",) if camera else ())
    return Link(views, names, one_map)
