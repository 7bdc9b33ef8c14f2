"""Further rows laid over the map, with those that fit badly flagged."""

from typing import Any, TypedDict

import numpy as np
import pandas as pd

from somwidgets.analysis.sky.gathering import joining
from somwidgets.analysis.sky.stars import DEFAULT_PULL, star_offsets
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.layers.rows.stars import gathered_stars
from somwidgets.widgets.state.feeds import CHEAP, Feed, Privacy
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, optional

LAYERS = (LayerSpec("new_rows", 170, always=("lattice",)),)
NEEDS = ("placement",)

_USUAL_SHARE = 0.99


class Look:
    #: In pixels, from one over the root of the number of rows.
    diameter = Clamped(120, 2.5, 7)
    #: Multiplies the diameter of a row that fits badly.
    flagged_factor = 1.4
    #: A mark is three discs, one on another. Each adds so many pixels to the diameter.
    halo = 3.5
    edge = 1
    inside = -1.5


class NewRows(TypedDict):
    #: -1 for a row with no values.
    units: np.ndarray
    #: (rows, 2): from the unit at pull 1, as the stars' are.
    offsets: np.ndarray
    errors: np.ndarray
    #: A larger error is a bad fit. Infinity arrives as null.
    limit: float | None


def _error_limit(mapping: Mapping) -> float:
    errors = mapping.errors[mapping.mapped]
    return float(np.quantile(errors, _USUAL_SHARE)) if errors.size else np.inf


def _on_map_of(mapping: Mapping, new: Mapping) -> Mapping:
    """A view that follows a fit, or plays one, has moved on since the rows were laid on it."""
    return new if new.som.codebook_ is mapping.som.codebook_ else mapping.som.map(new.samples)


def _offsets(mapping: Mapping, new: Mapping, placement: str) -> np.ndarray:
    if placement != "neighbors" or not mapping.mapped.any():
        return star_offsets(new, placement)
    shifts = DEFAULT_PULL * gathered_stars(mapping)["offsets"]
    return joining(mapping, shifts, new) / DEFAULT_PULL


def new_rows_data(mapping: Mapping, placement: str, new: Mapping) -> NewRows:
    new = _on_map_of(mapping, new)
    return {
        "units": new.bmu,
        "offsets": _offsets(mapping, new, placement).astype(np.float32),
        "errors": new.errors,
        "limit": _error_limit(mapping),
    }


def _only_whether_each_fits(scope: ReportScope, data: NewRows) -> NewRows:
    if scope.has_features:
        return data
    flags = np.where(np.isnan(data["errors"]), np.nan, data["errors"] > data["limit"])
    return {**data, "errors": flags, "limit": 0.5}


def _check_new_rows(view: Any, _name: str, value: Any) -> Mapping:
    return view.mapping.som.map(
        value.samples.with_labels(None) if isinstance(value, Mapping) else value
    )


class NewRowsLayer(Layer):
    new_rows = Setting(
        None,
        optional(_check_new_rows),
        "data or None: further rows to lay over the map. It reads back as their Mapping.",
        sync=False,
    )

    _new_rows = Feed(
        new_rows_data,
        "placement",
        when=lambda panel: panel.get("new_rows") is not None,
        inputs=lambda view: {"new": view.new_rows},
        cost=CHEAP,
        privacy=Privacy(redact=_only_whether_each_fits),
    )

    @property
    def new_rows_frame(self) -> pd.DataFrame:
        """Where ``new_rows`` lie. A row ``fits_badly`` if 99% of the map's own fit better."""
        if self.new_rows is None:
            raise ValueError("There are no new rows. Set view.new_rows = data first.")
        frame = _on_map_of(self.mapping, self.new_rows).to_frame()
        return frame.assign(fits_badly=frame["error"] > _error_limit(self.mapping))
