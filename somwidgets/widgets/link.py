"""Joining views that lie in different cells."""

import uuid
from typing import Any

from somwidgets.widgets.view import LinkGroup, View, set_link_group

_OF_ONE_MAP = ("selected_units", "cluster_method", "k", "segments", "cuts", "show_clusters")
_OF_FLOW_CLUSTERS = ("sigma", "kernel", "features")


class Link:
    """Views that follow each other. Made by :func:`link`."""

    def __init__(self, views: tuple[View, ...], always: tuple[str, ...]) -> None:
        self._views, self._always, self._id = list(dict.fromkeys(views)), always, uuid.uuid4().hex
        self._copying = False
        self._listeners = {
            (*always, *_OF_ONE_MAP, *_OF_FLOW_CLUSTERS): self._copy,
            ("_map",): self._regroup,
            ("comm",): lambda change: self._release(change["owner"]),
        }
        self._copy({"owner": views[0]})
        for view in self._views:
            for names, listener in self._listeners.items():
                view.observe(listener, names)

    def _regroup(self, _change: Any = None) -> None:
        """Decide what is shared, which changes when a view moves on to another map."""
        first, *others = (view.mapping for view in self._views)
        self._one_map = all(
            other is first
            or (other.som.grid_ == first.som.grid_ and (other.bmu == first.bmu).all())
            for other in others
        )
        self._shared = self._always + (_OF_ONE_MAP if self._one_map else ())
        group: LinkGroup = {"traits": list(self._shared), "oneMap": self._one_map}
        for view in self._views:
            set_link_group(view, self._id, group)

    def _copy(self, change: Any) -> None:
        if self._copying:
            return
        self._copying = True
        try:
            source = change["owner"]
            self._regroup()
            by_flow = self._one_map and source.cluster_method == "flow"
            names = self._shared + (_OF_FLOW_CLUSTERS if by_flow else ())
            for view in self._views:
                if view is not source:
                    view._set_together({name: getattr(source, name) for name in names})
        finally:
            self._copying = False

    def _release(self, view: View) -> None:
        self._views.remove(view)
        for names, listener in self._listeners.items():
            view.unobserve(listener, names)
        set_link_group(view, self._id, None)

    def unlink(self) -> None:
        """Let the views go their own ways again."""
        for view in list(self._views):
            self._release(view)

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
    return Link(views, ("selection", "camera") if camera else ("selection",))
