"""What a report's reader can switch to: what the author names, or else whatever is cheap."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

from somwidgets.analysis.clustering.methods import METHODS
from somwidgets.analysis.sky.stars import PLACEMENTS
from somwidgets.checks import check_choice
from somwidgets.core.kernels import KERNELS
from somwidgets.export.reports.privacy import Privacy
from somwidgets.widgets.layers.units.background import BACKGROUNDS, check_background
from somwidgets.widgets.panels import PRESETS, Panel
from somwidgets.widgets.state.traits import as_list
from somwidgets.widgets.view import LAYER_NAMES, View

# What is included unasked. Units and rows count once for each frame of a recording.
_MOST_UNITS_FOR_KERNELS = 300
_MOST_UNITS_FOR_FIELDS = 2500
_MOST_ROWS = 50_000
_MOST_WEIGHTS = 1_000_000
_MOST_PLANE_VALUES = 100_000
_MOST_COLOR_VALUES = 300_000
_MOST_COLOR_COLUMNS = 60

_CLUSTERINGS = (*METHODS, "cuts")
_FIELD_LAYERS = ("arrows", "borders", "centers", "interpolating")
_STAR_LAYERS = ("stars", "constellations")
_SLOW_BACKGROUNDS = ("p_matrix", "u_star_matrix", "distortion")
_PLAYER_BACKGROUNDS = ("u_matrix", "hits", "classes")


def names_of(argument: str, given: Any, known: Collection[str] = ()) -> tuple[str, ...] | None:
    """One name or several as a tuple. "all" stands for all the known ones."""
    if given is None:
        return None
    if isinstance(given, str):
        given = known if known and given == "all" else [given]
    names = tuple(map(str, as_list(argument, given)))
    for name in names if known else ():
        check_choice(argument.removesuffix("s"), name, known)
    return names


@dataclass(frozen=True)
class Choices:
    """The author's lists; None leaves the choice to us. What is on show is always included."""

    backgrounds: tuple[str, ...] | None
    kernels: tuple[str, ...] | None
    clusterings: tuple[str, ...] | None
    layers: tuple[str, ...] | None

    @classmethod
    def checked(cls, backgrounds: Any, kernels: Any, clusterings: Any, layers: Any) -> "Choices":
        return cls(
            names_of("backgrounds", backgrounds),
            names_of("kernels", kernels, KERNELS),
            names_of("clusterings", clusterings, _CLUSTERINGS),
            names_of("layers", layers, LAYER_NAMES),
        )


class _Trial:
    """A view as it would be with other settings."""

    def __init__(self, view: View, settings: dict[str, Any]) -> None:
        self._view = view
        vars(self).update(settings)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._view, name)


class Offer:
    """The panels that a reader can bring about in one view."""

    def __init__(
        self, view: View, settings: dict[str, Any], choices: Choices, privacy: Privacy
    ) -> None:
        self._view, self._settings = view, settings
        self._choices, self._privacy = choices, privacy
        frames, som = getattr(view, "n_frames", 1), view.mapping.som
        self._is_player = frames > 1
        self._units, self._rows = frames * som.grid_.n_units, frames * len(view.mapping)
        self._is_quick = frames * som.codebook_.size <= _MOST_WEIGHTS
        self.has_few_rows = self._rows <= _MOST_ROWS
        specs = settings.get("panels") or [settings | {"view": view._options()["view"]}]
        self._specs = [(spec["view"], spec["background"], tuple(spec["layers"])) for spec in specs]
        self._switches = "panels" in settings
        self._has_lattice = self._switches or PRESETS[specs[0]["view"]].space == "lattice"

    def shown(self) -> list[Panel]:
        return [Panel(_Trial(self._view, self._settings), *spec) for spec in self._specs]

    def panels(self, columns: list[dict[str, Any]]) -> Iterator[Panel]:
        """Each feed follows one control, or the two of the stars, so one changes at a time."""
        specs = list(self._specs)
        if self._has_lattice:
            layers = tuple(self._layers())
            specs += [("heatmap", name, layers) for name in (None, *self.backgrounds())]
        specs += [(name, None, PRESETS[name].layers) for name in self._other_spaces()]
        for change in ({}, *self._changes(columns)):
            trial = _Trial(self._view, self._settings | change)
            yield from (Panel(trial, *spec) for spec in specs)

    def _changes(self, columns: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
        kernels, clusterings = self._choices.kernels, self._clusterings()
        if kernels is None:
            kernels = KERNELS if self._units <= _MOST_UNITS_FOR_KERNELS else ()
        for method in clusterings:
            yield {"cluster_method": method, "show_clusters": True}
        for kernel in kernels:
            yield {"kernel": kernel}
            if "flow" in clusterings:
                yield {"kernel": kernel, "cluster_method": "flow", "show_clusters": True}
        if self._is_player:
            return
        yield {"directed": not self._settings["directed"]}
        if self.has_few_rows:
            for placement, repel in product(PLACEMENTS, (True, False)):
                yield {"placement": placement, "repel": repel}
        if self._is_quick:
            yield from ({"projection": name} for name in ("pca", "data"))
            if self._units <= _MOST_UNITS_FOR_KERNELS:
                yield {"projection": "sammon"}
        for column in columns[: min(_MOST_COLOR_VALUES // self._rows, _MOST_COLOR_COLUMNS)]:
            yield {"color_by": column["name"]}
            if "values" in column:
                yield {"size_by": column["name"]}

    def backgrounds(self) -> list[str]:
        known = [name for name, _ in self._view._options()["backgrounds"]]
        named = [name for name in known if name in BACKGROUNDS]
        features = self._view.mapping.feature_names
        if self._choices.backgrounds == ("all",):
            chosen = named + (known[len(named) :] if self._privacy.has_features else [])
        elif self._choices.backgrounds is not None:
            chosen = list(self._choices.backgrounds)
            for name in chosen:
                check_background(self._view, "background", name)
        elif self._is_player:
            chosen = [name for name in named if name in _PLAYER_BACKGROUNDS]
        else:
            is_quick = self._is_quick and self.has_few_rows
            chosen = [name for name in named if is_quick or name not in _SLOW_BACKGROUNDS]
            if self._has_few_planes():
                planes = zip(known[len(named) :], features, strict=False)
                chosen += [name for name, feature in planes if self._may_name(feature)]
        return [name for name in chosen if name != "classes" or self._privacy.has_labels]

    def _may_name(self, feature: str) -> bool:
        is_term = self._view.mapping.samples.has_terms
        return self._privacy.has_features if is_term else self._privacy.allows(feature)

    def _has_few_planes(self) -> bool:
        return self._units * self._view.mapping.som.n_features_in_ <= _MOST_PLANE_VALUES

    def _has_cheap_field(self) -> bool:
        return self._is_quick and self._units <= _MOST_UNITS_FOR_FIELDS

    def _layers(self) -> Iterator[str]:
        if self._choices.layers is not None:
            yield from filter(self._privacy.allows_layer, self._choices.layers)
            return
        expensive = [] if self._has_cheap_field() else [*_FIELD_LAYERS]
        expensive += [] if self.has_few_rows else [*_STAR_LAYERS, "names"]
        expensive += ["names"] if self._is_player else []
        yield from filter(
            self._privacy.allows_layer, (n for n in LAYER_NAMES if n not in expensive)
        )

    def _clusterings(self) -> tuple[str, ...]:
        if self._choices.clusterings is not None:
            return self._choices.clusterings
        if self._is_player:
            return ("cuts",)
        expensive = [] if self._is_quick else ["kmeans"]
        expensive += [] if self._has_cheap_field() else ["flow"]
        return tuple(name for name in _CLUSTERINGS if name not in expensive)

    def _other_spaces(self) -> Iterator[str]:
        if not self._switches or self._is_player:
            return
        if self._has_few_planes() and self._privacy.has_features:
            yield "planes"
        if self._is_quick:
            yield "projection"
        if self._view.mapping.samples.image_shape and self.has_few_rows:
            yield "image"
