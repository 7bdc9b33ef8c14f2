"""The clusters on show in words: whether they are real, their names, and what marks each."""

from collections.abc import Collection, Iterator
from typing import Any, Literal, TypedDict

import numpy as np

from somwidgets.analysis.clustering.conn_clustering import peaks_of
from somwidgets.analysis.clustering.description import Described, described
from somwidgets.analysis.clustering.method_names import METHODS_WITH_K
from somwidgets.analysis.clustering.trend import has_trend
from somwidgets.analysis.marks.wording import Kind
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.units.clusters import cluster_inputs, clusters_for, offered_methods
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.state.feeds import Change, Cost, Feed, Privacy
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.wire import small_ints
from somwidgets.widgets.tables import Column

#: More clusters than this, as a small radius or many cuts give, are only counted.
MOST_DESCRIBED = 60
# A report describes the groups for each k up to this one.
_LARGEST_OFFERED_K = 12
# Among fewer rows, only a very wide gap stands out from chance.
_FEW_ROWS = 50


class GroupMark(TypedDict):
    kind: Kind
    #: Such as "high" or "late", or "" for a mark that is no range.
    level: str
    #: Such as "Body Mass (g)" or "Island = Dream".
    subject: str
    #: The group's median or share, and that of the other rows.
    value: str
    rest: str


class Group(TypedDict):
    name: str
    separation: Literal["gap", "valley", "slice", "none"]
    marks: list[GroupMark]


class Groups(TypedDict):
    #: Each unit's cluster. The browser uses these words only for the very same clusters.
    units: np.ndarray
    headline: str
    explanation: str
    #: Whether the data itself has no gaps, however it is cut.
    isContinuum: bool
    groups: list[Group]


def _verdict_without_gaps(mapping: Mapping, count: int) -> tuple[str, str]:
    segments = f": {count} segments" * (count > 1)
    if cached(mapping, has_trend):
        headline = "No real gaps"
        sentence = "The rows change gradually" + (
            ", so these are slices of one continuum."
            if segments
            else " from one side of the map to the other."
        )
    else:
        headline = "No groups"
        sentence = "No gap or trend was found in the rows" + (
            ", so these cuts are arbitrary." if segments else ": they form one cloud."
        )
    if (rows := int(mapping.mapped.sum())) < _FEW_ROWS:
        sentence += f" But {rows} rows are too few to be sure."
    return headline + segments, sentence


def _verdict(mapping: Mapping, separations: list[str], natural: int) -> tuple[str, str]:
    """A headline, and a sentence that says how far to trust it."""
    count = len(separations)
    if natural == 1:
        return _verdict_without_gaps(mapping, count)
    if count <= 1:
        return "All rows together", f"The data has {natural} groups of its own."
    if count > natural or "slice" in separations:
        return (
            f"{count} groups",
            f"The data has {natural} of its own. Those marked as slices have no gap around them.",
        )
    if count < natural:
        return f"{count} groups", f"Some can be split further: the data has {natural} of its own."
    if "valley" not in separations:
        return f"{count} groups", "Clear gaps lie between them."
    touching = "Some touch" if "gap" in separations else "They touch"
    return f"{count} groups", f"{touching}, but the data thins out between them."


def _group(one: Described) -> Group:
    marks: list[GroupMark] = [
        {
            "kind": mark.kind,
            "level": mark.level,
            "subject": mark.subject,
            "value": value,
            "rest": rest,
        }
        for mark in one.marks
        for value, rest in [mark.amounts]
    ]
    return {"name": one.title, "separation": one.separation, "marks": marks}


def groups_of(mapping: Mapping, units: Any, only: Collection[str] | None = None) -> Groups:
    """``units`` has each unit's cluster. With ``only``, no other column is spoken of."""
    units = np.asarray(units, dtype=np.intp)
    count, peaks = int(units.max()) + 1, peaks_of(mapping)
    natural = 1 if peaks is None else len(peaks.groups)
    names = [str(number) for number in range(count)]
    found = described(mapping, units, names, only=only) if count <= MOST_DESCRIBED else []
    if found:
        headline, explanation = _verdict(mapping, [one.separation for one in found], natural)
    else:
        headline, explanation = f"{count:,} groups", "These are too many to describe." * (count > 0)
    return {
        "units": small_ints(units),
        "headline": headline,
        "explanation": explanation,
        "isContinuum": natural == 1,
        "groups": [_group(one) for one in found],
    }


def groups_data(mapping: Mapping, cluster_method: str, k: int | None, **others: Any) -> Groups:
    units = clusters_for(mapping, cluster_method, k, **others).units
    return cached(mapping, groups_of, units=units.tolist())


def _k_choices(
    scope: ReportScope, settings: dict[str, Any], offered: list[Column]
) -> Iterator[Change]:
    methods = [settings["cluster_method"]]
    if scope.has_few_rows and settings["side_panel"]:
        methods += [name for name in offered_methods(scope) if name in METHODS_WITH_K]
    for method in dict.fromkeys(methods):
        for k in (None, *range(1, _LARGEST_OFFERED_K + 1)):
            yield {"cluster_method": method, "k": k, "show_clusters": True}


def groups_in_report(scope: ReportScope, data: Groups) -> Groups:
    """Described anew, by the columns that the report may hold."""
    if scope.columns is None:
        return data
    return groups_of(scope.mapping, data["units"], scope.columns)


def groups_feed() -> Feed:
    return Feed(
        groups_data,
        "cluster_method",
        "k",
        when=lambda panel: panel.get("side_panel") and panel.get("show_clusters"),
        inputs=cluster_inputs,
        cost=Cost(choices=_k_choices),
        privacy=Privacy(redact=groups_in_report),
    )
