"""The gradient field: arrows, and lines that run along the borders between clusters."""

from collections.abc import Iterator
from typing import Any, TypedDict

import numpy as np

from somwidgets.analysis.field.gradient_field import (
    FieldSums,
    default_sigma,
    field_sums,
    slider_radii,
)
from somwidgets.analysis.field.lengths import MEDIAN_LENGTH, MOST_STRETCH
from somwidgets.checks import check_positive
from somwidgets.core.kernels import GAUSSIAN_KERNELS, KERNELS
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.state.feeds import OF_THE_MAP, Change, Cost, Feed, showing
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, as_list, choice, flag
from somwidgets.widgets.tables import Column

LAYERS = (LayerSpec("borders", 60), LayerSpec("arrows", 70))

_MOST_GROUPS = 8
_FULL_ARROW = np.iinfo(np.int16).max
_FULL_SUM = np.iinfo(np.uint16).max


class Look:
    #: For groups of features: places in the palette beyond those of the first ten classes.
    group_colors = (20, 11, 13, 14, 10, 19, 21, 12)
    #: The longest arrow or border line, in cells. Below 1, none crosses another or the frame.
    arrow_cells = 0.94
    median_length = MEDIAN_LENGTH
    most_stretch = MOST_STRETCH
    #: Where cells are smaller than this many pixels, a block of them shares one arrow.
    arrow_spacing = 10
    #: In pixels, from a cell's size.
    arrow_width = Clamped(0.07, 1, 2.4)
    #: In line widths. A shorter arrow is drawn as a dot.
    shortest_arrow = 2
    #: In line widths.
    dot_diameter = 1.3
    #: Of the longest arrow's head, in pixels, from a cell's size.
    head_length = Clamped(0.32, 4.6, 15)
    #: As a share of that, for an arrow of no length.
    smallest_head = 0.5
    #: As a share of its arrow.
    longest_head = 0.62
    #: A head's base is this share of its length, plus this share of the line's width.
    head_base = 0.7
    head_base_of_width = 0.5
    #: Of an arrow of no length. The longest is opaque.
    faintest_arrow = 0.45
    #: Where cells are smaller than this many pixels, a block of them shares one border line.
    border_spacing = 7
    #: In pixels, from a cell's size.
    border_width = Clamped(0.085, 0.9, 2)
    #: In border widths, for a line of no length. The longest is one width wider.
    thinnest_border = 0.55
    #: Of a border line of no length. The longest is opaque.
    faintest_border = 0.3
    #: Border lines are drawn fainter when one of these layers is shown too.
    faint_borders_with = ("arrows", "stars", "watersheds")
    faint_border_opacity = 0.42
    #: The legend only counts the features if there are more.
    most_named_features = 6


# A report offers the field unasked up to so many units, and every kernel up to so many.
_MOST_UNITS_FOR_FIELDS, _MOST_UNITS_FOR_KERNELS = 2500, 300


class FieldGroup(TypedDict):
    name: str
    #: (radii, units, 2), where the longest arrow of a radius is the largest 16-bit number.
    arrows: np.ndarray
    #: (radii, units, 4): right, left, down and up, in steps of ``rhoStep``.
    rho: np.ndarray
    rhoStep: np.ndarray


class Field(TypedDict):
    radii: np.ndarray
    #: False for kernels with a hard edge, whose field jumps.
    smooth: bool
    groups: list[FieldGroup]


def _groups(features: Any) -> dict[str, Any]:
    return features if isinstance(features, dict) else {"": features}


def all_features(features: Any) -> Any:
    """The features of all groups together, or None for every feature."""
    return None if features is None else [f for group in _groups(features).values() for f in group]


def radii_for(mapping: Mapping, kernel: str, sigma: float | None) -> np.ndarray:
    return slider_radii(mapping.som.grid_, kernel) if sigma is None else np.array([sigma])


def sums_for(mapping: Mapping, kernel: str, features: Any, sigma: float | None) -> FieldSums:
    """At one radius, or at all those of the slider."""

    def compute(mapping: Mapping, **_: Any) -> FieldSums:
        return field_sums(mapping, radii_for(mapping, kernel, sigma), kernel, features)

    return cached(mapping, compute, kernel=kernel, features=features, sigma=sigma)


def field_data(mapping: Mapping, kernel: str, features: Any, sigma: float | None = None) -> Field:
    """For each radius and group of features, the arrows as shares of the radius' longest."""
    groups = _groups(features)
    fields = [sums_for(mapping, kernel, group, sigma) for group in groups.values()]
    longest = np.max([np.linalg.norm(field.arrows, axis=2).max(axis=1) for field in fields], axis=0)
    scale = _FULL_ARROW / np.where(longest > 0, longest, 1)[:, None, None]
    packed: list[FieldGroup] = []
    for name, field in zip(groups, fields, strict=True):
        step = np.maximum(field.rho.max(axis=(1, 2)), 1e-300) / _FULL_SUM
        packed.append(
            {
                "name": name,
                "arrows": np.rint(field.arrows * scale).astype(np.int16),
                "rho": np.rint(field.rho / step[:, None, None]).astype(np.uint16),
                "rhoStep": step,
            }
        )
    radii = radii_for(mapping, kernel, sigma)
    return {"radii": radii, "smooth": kernel in GAUSSIAN_KERNELS, "groups": packed}


def _check_sigma(view: Any, name: str, value: float | None) -> float:
    return default_sigma(view.mapping.som.grid_) if value is None else check_positive(name, value)


def _check_features(view: Any, name: str, value: Any) -> list[str] | dict[str, list[str]] | None:
    if value is None:
        return None
    names = view.mapping.feature_names

    def named(group: Any) -> list[str]:
        group = group if isinstance(group, str | int | np.integer) else as_list(name, group)
        return [names[number] for number in view.mapping.features.numbers(group)]

    if not isinstance(value, dict | str | int | np.integer):
        value = as_list(name, value)
        if value and all(isinstance(group, list | tuple) for group in value):
            value = {", ".join(named(group)): group for group in value}
    if not isinstance(value, dict):
        return named(value)
    if not 1 <= len(value) <= _MOST_GROUPS:
        raise ValueError(f"{name} can have 1 to {_MOST_GROUPS} groups, not {len(value)}.")
    return {str(title): named(group) for title, group in value.items()}


def has_cheap_field(scope: ReportScope) -> bool:
    return scope.has_small_codebook and scope.units <= _MOST_UNITS_FOR_FIELDS


def offered_kernels(scope: ReportScope) -> tuple[str, ...]:
    if scope.choices.kernels is not None:
        return scope.choices.kernels
    return KERNELS if scope.units <= _MOST_UNITS_FOR_KERNELS else ()


def _kernel_choices(
    scope: ReportScope, settings: dict[str, Any], offered: list[Column]
) -> Iterator[Change]:
    return ({"kernel": kernel} for kernel in offered_kernels(scope))


def _features_in_report(scope: ReportScope, features: Any) -> Any:
    if features:
        scope.check_may_show(all_features(features))
    return features


class FieldLayer(Layer):
    sigma = Setting(
        None,
        _check_sigma,
        "float: the kernel's radius in cells. By default a tenth of the shorter side, at least 1.",
    )
    kernel = Setting("gaussian", choice(KERNELS), f"str: one of {', '.join(KERNELS)}.")
    features = Setting(
        None,
        _check_features,
        "list, dict or None: the features that the field uses, by name or number. A dict of "
        "lists lays one field a group over the others, each in its own colour.",
        redact=_features_in_report,
    )
    footprint = Setting(False, flag, "bool: show the kernel around the hovered unit.")

    _field = Feed(
        field_data,
        "kernel",
        "features",
        when=showing("arrows", "borders"),
        deferred=True,
        cost=Cost(has_cheap_field, _kernel_choices),
        privacy=OF_THE_MAP,
    )
    _exact_field = Feed(
        field_data,
        "kernel",
        "features",
        "sigma",
        when=showing("arrows", "borders"),
        cost=Cost(has_cheap_field),
        privacy=OF_THE_MAP,
    )
