"""The widget behind every view: it keeps the feeds in step with the traits."""

import copy
import inspect
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, ClassVar, NoReturn, TypedDict, cast

import numpy as np
import traitlets

from somwidgets.analysis.clustering.methods import Clustering
from somwidgets.checks import check_choice, suggest
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import SOM, check_mapping, som_of
from somwidgets.widgets.bundle import static_text
from somwidgets.widgets.cluster_colors import cluster_codes
from somwidgets.widgets.layers.registry import LAYER_NAMES, AllLayers
from somwidgets.widgets.panels import PRESETS, Panel, Preset
from somwidgets.widgets.reference import trait_reference
from somwidgets.widgets.state import trait_internals
from somwidgets.widgets.state.feeds import Feed, Variant
from somwidgets.widgets.state.pieces import SentInPieces
from somwidgets.widgets.state.traits import (
    Setting,
    as_list,
    choice,
    flag,
    number,
    optional,
    whole_number,
)
from somwidgets.widgets.state.wire import pack

_WIDGET_ARGUMENTS = ("layout", "model_id")
_MOST_UNITS_AT_ONCE = 2500
_announcing = ContextVar("announcing", default=False)


class ViewSetup(TypedDict):
    """What the browser is told once for each map, beside the layers' options."""

    #: The Python class.
    name: str
    defaults: dict[str, Any]
    #: The traits that are feeds.
    feeds: list[str]
    presets: dict[str, Preset]


class LinkGroup(TypedDict):
    #: The traits that the views of the group share.
    traits: list[str]
    oneMap: bool


def option_methods(view: type) -> list[Callable[[Any], Any]]:
    """Those of a view's class and of its layers that are marked with ``@options``."""
    members = (member for base in view.__mro__ for member in vars(base).values())
    return [one for one in members if inspect.isfunction(one) and hasattr(one, "gives_options")]


def _check_camera(view: Any, name: str, value: Any) -> tuple[float, float, float]:
    parts = as_list(name, value)
    if len(parts) != 3:
        raise ValueError(f"{name} must be (x, y, zoom), such as (0.5, 0.5, 1) for the whole map.")
    share, zoom = number(or_zero=True, most=1), number(most=1000)
    x, y = (share(view, f"The {name}'s position", part) for part in parts[:2])
    # A list, as the browser sends it, which to TypeScript is a tuple.
    return cast(Any, [x, y, zoom(view, f"The {name}'s zoom", parts[2])])


def check_layers(preset: str, value: Any) -> list[str]:
    if value is None:
        return list(PRESETS[preset].layers)
    layers = [value] if isinstance(value, str) else as_list("layers", value)
    if PRESETS[preset].space != "lattice":
        if layers != list(PRESETS[preset].layers):
            raise ValueError(f"A {preset} view takes no other layers.")
        return layers
    for layer in layers:
        check_choice("layer", layer, LAYER_NAMES)
    return list(dict.fromkeys(layers))


def check_preset(mapping: Mapping, preset: Any) -> str:
    check_choice("view", preset, PRESETS)
    if preset == "image" and mapping.samples.image_shape is None:
        raise ValueError(
            "An image view needs an image. Map a cube of shape (height, width, bands): "
            "som.map(cube)."
        )
    return str(preset)


class View(AllLayers, SentInPieces):
    """One or more panels over one mapping."""

    #: The layers whose traits head this view's documentation.
    _documented: ClassVar[tuple[type, ...]] = ()
    _signature: ClassVar[tuple[str, ...]] = ("mapping : Mapping",)
    #: Where this view differs from the defaults of its layers.
    _defaults: ClassVar[dict[str, Any]] = {}

    _esm = static_text("widget.js")
    _css = static_text("widget.css")

    camera = Setting(
        (0.5, 0.5, 1),
        _check_camera,
        "(x, y, zoom): the point at the centre, as shares of the map's width and height.",
    )
    height = Setting(
        None, optional(whole_number(100, 4000)), "int or None: each picture's height in pixels."
    )
    theme = Setting(
        "auto", choice(("auto", "light", "dark")), 'str: "auto" follows the host; "light", "dark".'
    )

    #: Whether deferred feeds are held back. The browser ends that once it has drawn the view.
    _defers = Setting(False, flag, "")

    _setup = traitlets.Bytes(b"").tag(sync=True)
    _error = traitlets.Unicode("").tag(sync=True)
    #: Views that share a group share their hover, selection and camera without the kernel.
    _group = traitlets.Dict().tag(sync=True)

    def __init__(self, mapping: Mapping, **settings: Any) -> None:
        self._mapping = check_mapping(mapping)
        self._lock = threading.RLock()
        self._keys: dict[str, Any] = {}
        self._changes: list[Any] | None = None
        self._ready = False
        known = [name for name in self.trait_names(setting=True) if not name.startswith("_")]
        for name in settings.keys() - {*known, *_WIDGET_ARGUMENTS}:
            hint = suggest(name, sorted(known), most=60)
            raise TypeError(f"{type(self).__name__} has no argument {name!r}. {hint}")
        for name, value in self._defaults.items():
            setattr(self, name, value)
        given = {name: settings.pop(name) for name in known if name in settings}
        # Names are given to clusters, so all that makes those comes first.
        late = {name: given.pop(name) for name in given.keys() & {"group_names"}}
        self._take(given)
        for name in given:
            self._apply_implied(name, keep=given)
        View._take(self, late)
        self._defers = mapping.som.grid_.n_units > _MOST_UNITS_AT_ONCE
        # Before the comm opens, so that the first message is the whole state.
        self._refresh()
        self._send_setup()
        super().__init__(**settings)
        self._ready = True

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "_documented" in vars(cls):
            cls.__doc__ = f"{inspect.cleandoc(cls.__doc__ or '')}\n\n{trait_reference(cls)}"

    def __repr__(self) -> str:
        rows, cols = self.mapping.som.grid_.shape
        return f"<{type(self).__name__} of {self.mapping.n_rows:,} rows on {rows}×{cols} units>"

    def _take(self, given: dict[str, Any]) -> None:
        """Set the constructor's settings, first those that others are checked against."""
        for name in sorted(given, key=lambda name: name != "panels"):
            setattr(self, name, given[name])

    def _default_settings(self) -> dict[str, Any]:
        """What the browser's settings would be in a new view of this mapping."""
        settings: dict[str, Any] = self.traits(setting=True, sync=True)
        return {
            name: one.checked(self, self._defaults.get(name, one.default()))
            for name, one in settings.items()
        }

    def _panels(self) -> list[Panel]:
        raise NotImplementedError

    def cluster_codes(self, clusters: Clustering) -> np.ndarray:
        """Internal: each cluster's place in the palette, or -1 where it stays neutral."""
        return cluster_codes(clusters, self._panels())

    def _send_setup(self) -> None:
        is_image = self.mapping.samples.image_shape is not None
        setup: ViewSetup = {
            "name": type(self).__name__,
            "defaults": self._default_settings(),
            "feeds": self.trait_names(feed=True),
            "presets": {name: one for name, one in PRESETS.items() if is_image or name != "image"},
        }
        options = (method(self).items() for method in option_methods(type(self)))
        self._setup = pack(dict(setup) | {key: value for items in options for key, value in items})

    def _variants(self, feed: Feed, settings: list[dict[str, Any]]) -> list[Variant]:
        return [Variant(params, feed.data(self, self.mapping, params)) for params in settings]

    def _refresh(self) -> None:
        """Compute the feeds whose parameters changed; then send all of them, or none."""
        panels, changed = self._panels(), {}
        for name, feed in self.traits(feed=True).items():
            assert isinstance(feed, Feed)
            settings = [] if feed.deferred and self._defers else feed.wanted(panels)
            inputs = feed.inputs(self) if settings and feed.inputs else None
            key = (settings, inputs, self._source_of(feed) if settings else None)
            if key != self._keys.get(name):
                variants = self._variants(feed, settings)
                changed[name] = key, pack(variants) if variants else b""
        for name, (key, packed) in changed.items():
            self._keys[name] = key
            setattr(self, name, packed)

    def _source_of(self, feed: Feed) -> Any:
        """What a feed's data comes from, beside its parameters."""
        return self.mapping.samples if feed.rows_only else self.mapping

    def _apply_implied(self, name: str, keep: Any = ()) -> None:
        for other, value in self._implied(name, getattr(self, name)).items():
            if other not in keep:
                setattr(self, other, value)

    def notify_change(self, change: Any) -> None:
        if self._changes is not None and self.trait_metadata(change["name"], "feed"):
            # An observer that raised now would undo the settings, but not the feeds already sent.
            self._changes.append(change)
            return
        if not (self._ready and self.trait_metadata(change["name"], "setting")):
            super().notify_change(change)
            return
        with self._transaction() as changes:
            changes.append(change)
            # Only the first change implies others; what it implies does not.
            if len(changes) == 1 and self._implies:
                self._apply_implied(change["name"])

    def _set_again(self, name: str) -> None:
        """Setting k to the value that it has must still show the clusters, and so on.

        Not so where an observer, such as a link, only hands a change back.
        """
        is_held = self._changes is not None or trait_internals.holds_notifications(self)
        if self._ready and not is_held and not _announcing.get():
            with self._transaction(implies=False):
                self._apply_implied(name)

    @contextmanager
    def _transaction(self, *, implies: bool = True) -> Iterator[list[Any]]:
        """Changes and their feeds take effect together before anyone hears, or not at all."""
        with self._lock:
            if self._changes is not None:
                yield self._changes
                return
            changes: list[Any] = []
            self._changes, self._implies, mapping = changes, implies, self._mapping
            try:
                with self.hold_sync():
                    yield changes
                    self._refresh()
                    self._error = ""
                    # The browser gets the traits and their feeds in one message.
                    for name in {change["name"] for change in changes}.intersection(self.keys):
                        trait_internals.queue_for_browser(self, name)
            except BaseException:
                self._mapping = mapping
                for change in reversed(changes):
                    trait_internals.store_silently(self, change["name"], change["old"])
                raise
            finally:
                self._changes = None
        outer = _announcing.set(True)
        try:
            for change in changes:
                traitlets.HasTraits.notify_change(self, change)
        finally:
            _announcing.reset(outer)

    def _set_together(self, values: dict[str, Any]) -> None:
        with self._transaction(implies=False):
            changed = [name for name, value in values.items() if getattr(self, name) != value]
            for name in changed:
                setattr(self, name, values[name])
            for name in changed:
                self._apply_implied(name, keep=values)

    def set_state(self, sync_data: dict[str, Any]) -> None:
        """Internal: errors in a comm handler are shown nowhere, so they go into the view."""
        feeds = self.trait_names(feed=True)
        given = {name: value for name, value in sync_data.items() if name not in feeds}
        try:
            with trait_internals.receiving(self), self._transaction(implies=False):
                # This echoes the values, so both sides agree even if a cell set them meanwhile.
                super().set_state(given)
                # set_state has forgotten by now which values came from the browser.
                trait_internals.mark_received(self, given)
        except Exception as error:
            self.send_state([name for name in sync_data if name in self.keys])
            is_ours = isinstance(error, ValueError)
            self._error = str(error) if is_ours else f"{type(error).__name__}: {error}"

    def follow(self, som: SOM) -> None:
        """Show this view's rows on another map.

        Pass it to a fit to watch the training: ``som.fit(data, callback=view.follow)``.
        """
        som, old = copy.copy(som_of(som)), self.mapping
        with self._transaction(implies=False):
            self._mapping = Mapping(som, som.trained.read(old.samples))
            if som.grid_ != old.som.grid_:
                self.cuts = []
            self._apply_implied("selection")

    def swap_map(self, som: SOM) -> None:
        """Internal: as ``follow``, but what was said of the old map's units is dropped."""
        with self._transaction(implies=False):
            self.follow(som)
            self._drop_own_values()
            self.cuts, self.group_names = [], []

    def _drop_own_values(self) -> None:
        """A background of one value a unit gives way to the panel's usual one."""
        raise NotImplementedError

    # ipywidgets 7 defines it, and IPython would then not ask for the MIME bundle.
    _ipython_display_ = None

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict, dict] | None:
        from somwidgets.export.figures.static_picture import picture_bundle

        if self.comm is None or (bundle := super()._repr_mimebundle_(**options)) is None:
            return None
        picture = picture_bundle(self, options.get("include"), options.get("exclude"))
        return bundle[0] | picture, bundle[1]

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "A view is tied to its notebook, and cannot be pickled. Keep it with "
            "view.save('view.html'), or pickle view.mapping and make a new view of that."
        )

    def plot(self, ax: Any = None, *, legend: bool = True) -> Any:
        """Draw the view as it is now with matplotlib.

        Parameters
        ----------
        ax : Axes or list of Axes, optional
            By default those of a new pyplot figure. The picture and its legend stay within the
            room of ``ax``. An Explorer takes one Axes for each panel, or divides a single one.
        legend : bool
            Whether to draw the legends and colour bars.

        Returns
        -------
        Axes, or for an Explorer an array with one for each panel
            A map's data coordinates are those of ``som.grid_.positions``.
        """
        from somwidgets.export.figures.figure import plot

        return plot(self, ax, legend)

    def save(self, path: str | os.PathLike[str], **options: Any) -> None:
        """Write the view as it is now: interactive as .html, or a figure as .png, .svg or .pdf.

        Parameters
        ----------
        size : float or (width, height), optional
            A figure's size in inches. Given only a width, the height is what the view needs.
        dpi : float
            The resolution of a PNG, and of the layers that are images in SVG and PDF. Default 300.
        legend : bool
            Whether a figure has legends and colour bars. Default True.
        **options
            A page takes ``title``, ``caption`` and the options of :class:`Report` instead.
        """
        from somwidgets.export.saving import save

        save(self, path, **options)

    def close(self) -> None:
        """Remove the view from the page and free its arrays."""
        if getattr(self, "comm", None) is None:
            return
        self._ready = False
        self._keys.clear()
        # JupyterLab keeps a closed widget's last two states, so this takes two messages.
        with self.hold_sync():
            for name in self.trait_names(feed=True):
                setattr(self, name, b"")
        self._setup = b""
        self.layout.close()
        super().close()


def set_link_group(view: View, key: str, group: LinkGroup | None) -> None:
    """Make a view a member of a group, or with None no longer."""
    view._group = {name: one for name, one in (view._group | {key: group}).items() if one}
