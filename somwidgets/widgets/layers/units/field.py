"""The gradient field: arrows, border lines, cluster centres and interpolating units."""

from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.analysis.field.flow import critical_units, field_basins
from somwidgets.analysis.field.gradient_field import (
    FieldSums,
    default_sigma,
    field_sums,
    slider_radii,
)
from somwidgets.checks import check_positive
from somwidgets.core.kernels import GAUSSIAN_KERNELS, KERNELS
from somwidgets.core.mapping import Mapping
from somwidgets.data.features import feature_numbers
from somwidgets.widgets import columns
from somwidgets.widgets.layers.layer import Layer
from somwidgets.widgets.panels import Panel
from somwidgets.widgets.state.feeds import Feed, cached, showing
from somwidgets.widgets.state.traits import Setting, as_list, choice, flag
from somwidgets.widgets.state.wire import small_ints

_MOST_GROUPS = 8
_FULL_ARROW = np.iinfo(np.int16).max
_FULL_SUM = np.iinfo(np.uint16).max


def _groups(features: Any) -> dict[str, Any]:
    return features if isinstance(features, dict) else {"": features}


def _all_features(features: Any) -> Any:
    return None if features is None else [f for group in _groups(features).values() for f in group]


def _radii(mapping: Mapping, kernel: str, sigma: float | None) -> np.ndarray:
    return slider_radii(mapping.som.grid_, kernel) if sigma is None else np.array([sigma])


def _sums(mapping: Mapping, kernel: str, features: Any, sigma: float | None) -> FieldSums:
    """At one radius, or at all those of the slider."""

    def compute(mapping: Mapping, **_: Any) -> FieldSums:
        return field_sums(mapping, _radii(mapping, kernel, sigma), kernel, features)

    if sigma is not None:
        return compute(mapping)
    return cached(mapping, compute, kernel=kernel, features=features)


def field_data(
    mapping: Mapping, kernel: str, features: Any, sigma: float | None = None
) -> dict[str, Any]:
    """For each radius and group of features, the arrows as shares of the radius' longest."""
    groups = _groups(features)
    fields = [_sums(mapping, kernel, group, sigma) for group in groups.values()]
    longest = np.max([np.linalg.norm(field.arrows, axis=2).max(axis=1) for field in fields], axis=0)
    scale = _FULL_ARROW / np.where(longest > 0, longest, 1)[:, None, None]
    packed = []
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
    radii = _radii(mapping, kernel, sigma)
    return {"radii": radii, "smooth": kernel in GAUSSIAN_KERNELS, "groups": packed}


def flow_data(
    mapping: Mapping, kernel: str, features: Any, sigma: float | None = None
) -> dict[str, Any]:
    """For each radius: the basins, their centres with the commonest class, and the sources."""
    grid, counts = mapping.som.grid_, columns.class_counts(mapping)
    by_radius = []
    for arrows in _sums(mapping, kernel, _all_features(features), sigma).arrows:
        basins, critical = field_basins(grid, arrows), critical_units(grid, arrows)
        members = sparse.csr_array((np.ones(len(basins)), (basins, np.arange(len(basins)))))
        by_radius.append(
            {
                "basins": small_ints(basins),
                "centers": critical.centres,
                "interpolating": critical.interpolating,
                "classes": None if counts is None else columns.commonest(members @ counts),
            }
        )
    return {"radii": _radii(mapping, kernel, sigma), "byRadius": by_radius}


def _check_sigma(view: Any, name: str, value: Any) -> float:
    return default_sigma(view.mapping.som.grid_) if value is None else check_positive(name, value)


def _check_features(view: Any, name: str, value: Any) -> Any:
    if value is None:
        return None
    names = view.mapping.feature_names

    def named(group: Any) -> list[str]:
        group = group if isinstance(group, str | int | np.integer) else as_list(name, group)
        return [names[number] for number in feature_numbers(group, names)]

    if not isinstance(value, dict | str | int | np.integer):
        value = as_list(name, value)
        if value and all(isinstance(group, list | tuple) for group in value):
            value = {", ".join(named(group)): group for group in value}
    if not isinstance(value, dict):
        return named(value)
    if not 1 <= len(value) <= _MOST_GROUPS:
        raise ValueError(f"{name} can have 1 to {_MOST_GROUPS} groups, not {len(value)}.")
    return {str(title): named(group) for title, group in value.items()}


def shows_clusters(panel: Panel) -> bool:
    outlined = panel.get("show_clusters") and panel.preset.space in ("lattice", "net")
    return outlined or panel.background == "clusters" or "image" in panel.layers


def _needs_flow(panel: Panel) -> bool:
    as_clusters = panel.get("cluster_method") == "flow" and shows_clusters(panel)
    return as_clusters or showing("centers", "interpolating")(panel)


class FieldLayer(Layer):
    _layer_names: tuple[str, ...] = ("arrows", "borders", "centers", "interpolating")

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
    )
    footprint = Setting(False, flag, "bool: show the kernel around the hovered unit.")

    _field = Feed(field_data, "kernel", "features", when=showing("arrows", "borders"))
    _exact_field = Feed(
        field_data, "kernel", "features", "sigma", when=showing("arrows", "borders")
    )
    _flow = Feed(flow_data, "kernel", "features", when=_needs_flow)
    _exact_flow = Feed(flow_data, "kernel", "features", "sigma", when=_needs_flow)
