"""What a report may hold of a mapping's rows, and the removal of everything else."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from somwidgets.core.mapping import Mapping
from somwidgets.widgets import tables
from somwidgets.widgets.columns import columns_of
from somwidgets.widgets.layers.units.background import BACKGROUNDS

#: About this many bytes of columns, before compression, where the author names none.
BUDGET = 10_000_000

#: Feeds of the map, of its units, and of where rows lie on it.
OF_THE_MAP = frozenset(
    {"_map", "_background", "_clusters", "_field", "_exact_field", "_links", "_directed_links"}
    | {"_planes", "_stars", "_recording"}
)
#: Feeds that hold or reveal rows' values. One that is in neither set is left out.
OF_THE_ROWS = frozenset(
    {"_table", "_classes", "_colors", "_sizes", "_names", "_image", "_net", "_step", "_new_rows"}
    | {"_flow", "_exact_flow", "_constellations", "_neighbors"}
)
_CLASS_LAYERS = ("pies", "labels")


@dataclass(frozen=True)
class Privacy:
    mapping: Mapping
    #: None allows every column.
    columns: tuple[str, ...] | None
    #: The author asked for the region names, whatever they are made from.
    keeps_names: bool = False

    def allows(self, column: str | None) -> bool:
        return self.columns is None or column in self.columns

    @cached_property
    def has_labels(self) -> bool:
        return self.allows(self.mapping.samples.label_name)

    @cached_property
    def has_features(self) -> bool:
        samples = self.mapping.samples
        if samples.has_terms:
            return self.allows(samples.text)
        return all(map(self.allows, self.mapping.feature_names))

    @cached_property
    def has_names(self) -> bool:
        """Region names are made from the texts, the labels and the features."""
        samples = self.mapping.samples
        of_labels = samples.has_terms or self.mapping.labels is None or self.has_labels
        of_texts = samples.text is None or self.allows(samples.text)
        return self.keeps_names or (self.has_features and of_labels and of_texts)

    def allows_layer(self, layer: str) -> bool:
        if layer in _CLASS_LAYERS:
            return self.has_labels
        return self.has_names if layer == "names" else True

    def check_no_terms(self, backgrounds: list[Any], layers: list[str], features: Any) -> None:
        """The features of a map of texts are words from those texts."""
        if self.has_features or not self.mapping.samples.has_terms:
            return
        if features or "planes" in layers or set(backgrounds) - {None, *BACKGROUNDS}:
            raise ValueError(
                f"This view shows words from the column {self.mapping.samples.text!r}, which "
                "the report leaves out. Add that column to columns=, or show no single terms."
            )

    def settings(self, given: dict[str, Any]) -> dict[str, Any]:
        """A view's traits, without any that name or quote what is left out."""
        if self.columns is None:
            return given
        kept = self.panel(given)
        if "panels" in given:
            kept["panels"] = [self.panel(panel) for panel in given["panels"]]
        kept["hover_columns"] = list(filter(self.allows, given["hover_columns"]))
        for name in ("color_by", "size_by"):
            kept[name] = given[name] if self.allows(given[name]) else None
        if not self.has_labels:
            kept["compare"] = "composite"
        if given["isolated"] and not self._holds(given["isolated"]):
            kept["isolated"] = None
        if not all(self._holds(word) for word in given["search"].split()):
            kept["search"] = ""
        return kept

    def panel(self, panel: dict[str, Any]) -> dict[str, Any]:
        """Anything with "layers" and a "background", without those that are left out."""
        kept = dict(panel)
        if "layers" in panel:
            kept["layers"] = list(filter(self.allows_layer, panel["layers"]))
        if panel.get("background") == "classes" and not self.has_labels:
            kept["background"] = None
        return kept

    def _holds(self, text: str) -> bool:
        known = columns_of(self.mapping)
        return any(
            known[name].astype("string").str.contains(text, case=False, regex=False).any()
            for name in filter(self.allows, known)
        )

    def permits(self, feed: str) -> bool:
        """Whether a feed may be computed at all; :meth:`data` then takes parts out."""
        if self.columns is None or feed in OF_THE_MAP:
            return True
        if feed == "_neighbors":
            return bool(self.columns)
        return self.has_names if feed == "_names" else feed in OF_THE_ROWS

    def data(self, feed: str, data: Any) -> Any:
        if self.columns is None or data is None:
            return data
        if feed == "_classes" and not self.has_labels:
            return None
        if feed in ("_flow", "_exact_flow") and not self.has_labels:
            return data | {"byRadius": [flow | {"classes": None} for flow in data["byRadius"]]}
        if feed == "_constellations" and not self.columns:
            return {"pairs": np.empty((0, 2), dtype=np.int32)}
        if self.has_features:
            return data
        if feed == "_image":
            return {"shape": data["shape"], "rgb": None}
        if feed == "_net":
            return {"points": data["points"]}
        if feed == "_new_rows":
            # Only whether each fits.
            is_known, fits_badly = ~np.isnan(data["errors"]), data["errors"] > data["limit"]
            flags = np.where(is_known, fits_badly, np.nan)
            return {"positions": data["positions"], "errors": flags, "limit": 0.5}
        return None if feed == "_step" else data

    def table(self, shown: list[str]) -> dict[str, Any]:
        """The named columns in full; else those on show, and as many others as fit."""
        mapping, known = self.mapping, columns_of(self.mapping)
        features = [] if mapping.samples.has_terms else mapping.feature_names
        if self.columns is not None:
            names = list(filter(self.allows, known))
            held = [{"name": name} | tables.column_data(known[name]) for name in names]
            complete = len(names) == len(known)
        else:
            fitting = tables.table_data(mapping, shown, BUDGET)
            held, complete = fitting["columns"], fitting["complete"]
            if not complete and not fitting["features"]:
                # The first few of many features would explain nothing.
                spare = set(features) - set(shown)
                held = [column for column in held if column["name"] not in spare]
        numeric = {column["name"] for column in held if "values" in column}
        compared = [name for name in features if name in numeric]
        text = mapping.samples.text
        return {
            "columns": held,
            "text": text if any(column["name"] == text for column in held) else None,
            "complete": complete,
            "features": compared or None,
            "lacking": _lacking(len(compared), mapping),
        }


def _lacking(held: int, mapping: Mapping) -> str | None:
    total = len(mapping.feature_names)
    if held == total:
        return None
    if held:
        return f"Only {held:,} of the map's {total:,} features are in this file and compared here."
    what = "terms' weights" if mapping.samples.has_terms else "features' values"
    return f"The {what} are not in this file, so it cannot show what sets these rows apart."
