"""The settings and the table of a report, without the columns that it leaves out."""

from typing import Any

from somwidgets.core.mapping import Mapping
from somwidgets.widgets import tables
from somwidgets.widgets.columns import columns_of
from somwidgets.widgets.layers.registry import SPECS
from somwidgets.widgets.layers.units.background_choices import allows_background
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.view import View

#: About this many bytes of columns, before compression, where the author names none.
BUDGET = 10_000_000


def redacted_settings(view: View, scope: ReportScope, given: dict[str, Any]) -> dict[str, Any]:
    """A view's traits, without any that name or quote what is left out."""
    if scope.columns is None:
        return given
    traits: dict[str, Any] = view.traits(setting=True)
    kept = {name: traits[name].redact(scope, value) for name, value in given.items()}
    for name in kept:
        # It means nothing without the other setting, and may quote that one's column.
        if (other := traits[name].metadata.get("goes_with")) and kept[other] is None:
            kept[name] = None
    if "panels" in kept:
        kept["panels"] = [redacted_panel(scope, panel) for panel in kept["panels"]]
    return redacted_panel(scope, kept)


def redacted_panel(scope: ReportScope, panel: dict[str, Any]) -> dict[str, Any]:
    """Anything with "layers" and a "background", without those that are left out."""
    kept = dict(panel)
    if "layers" in panel:
        kept["layers"] = [name for name in panel["layers"] if SPECS[name].allowed(scope)]
    if not allows_background(scope, panel.get("background")):
        kept["background"] = None
    return kept


def report_table(scope: ReportScope, shown: list[str]) -> tables.Table:
    """The named columns in full; else those on show, and as many others as fit."""
    mapping, known = scope.mapping, columns_of(scope.mapping)
    features = [] if mapping.samples.has_terms else mapping.feature_names
    if scope.columns is not None:
        names = list(filter(scope.allows, known))
        held = [tables.column_data(name, known[name]) for name in names]
        complete = len(names) == len(known)
    else:
        fitting = tables.table_data(mapping, shown, BUDGET)
        held, complete = fitting["columns"], fitting["complete"]
        if not complete and not fitting["compared"]:
            # The first few of many features would explain nothing.
            spare = set(features) - set(shown)
            held = [column for column in held if column["name"] not in spare]
    compared, lacking = tables.compared_columns(mapping, held)
    text = mapping.samples.text
    return {
        "columns": held,
        "text": text if any(column["name"] == text for column in held) else None,
        "complete": complete,
        "compared": compared,
        "lacking": _lacking(len(mapping.features) - lacking, mapping),
    }


def _lacking(held: int, mapping: Mapping) -> str | None:
    total = len(mapping.features)
    if held == total:
        return None
    if mapping.samples.weights is not None:
        return "The rows' weights are not in this file, so it cannot show what sets rows apart."
    if held:
        return f"Only {held:,} of the map's {total:,} features are in this file and compared here."
    what = "terms' weights" if mapping.samples.has_terms else "features' values"
    return f"The {what} are not in this file, so they are not compared here."
