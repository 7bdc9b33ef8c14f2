"""A small hit map for each group of rows, or the difference between two."""

from collections.abc import Iterator
from itertools import permutations
from typing import Any, Self, TypedDict

import numpy as np
import pandas as pd

from somwidgets.analysis.questions.comparison import (
    comparison,
    group_counts,
    groups_on,
    was_trained_on,
)
from somwidgets.analysis.questions.groups import (
    MOST_GROUPS,
    PERIODS,
    Groups,
    check_group_count,
    grouped,
)
from somwidgets.checks import check_choice
from somwidgets.core.mapping import Mapping
from somwidgets.core.summaries import column_of
from somwidgets.data.categories import level_name, plain_level
from somwidgets.data.frames import is_column_name
from somwidgets.widgets import columns
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.layers.units.lattice import AUTOMATIC, column_if_allowed
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.state.feeds import Change, Cost, Feed, Privacy, showing
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, as_list, optional
from somwidgets.widgets.tables import Column

LAYERS = (LayerSpec("comparison", 190, is_space=True),)

# The colours end at so many times the share that the median row has on its unit, or one crowded
# unit or one tiny group would pale all others.
_MOST_MEDIANS = 3
# The menu lists a column of numbers only if it has no more values than this.
_MOST_CODES = 12
_PROBED_ROWS = 5000
# In characters. A caption is cut from its end, where the value is.
_LONGEST_PREFIX = 16
# What a report offers unasked: values for each column, columns, and groups to pair in every way.
_MOST_OFFERED_VALUES, _MOST_OFFERED_COLUMNS, _MOST_PAIRED = 30_000, 8, 5


class Look:
    #: A unit is marked where q is no more than this.
    false_discovery_rate = 0.05
    #: From no rows to many, on light and on dark paper.
    light_shares = ("#f1f3f6", "#b3d3ea", "#5b9fd0", "#1f62a8", "#0b2a5e")
    dark_shares = ("#1d222a", "#24496f", "#2f7dc0", "#7dbdf0", "#e3f3ff")
    #: From more of the second group to more of the first.
    light_difference = ("#17559c", "#79b0d9", "#f1f3f6", "#f2ac66", "#b04a06")
    dark_difference = ("#86c5ff", "#2f6ba6", "#1d222a", "#a85f1e", "#ffbd70")
    #: Between tiles, as a share of a tile's width.
    column_gap = 0.06
    #: The room above a tile, and from its top to the middle of its caption. In pixels.
    caption_height = 26
    caption_offset = 9
    #: The number of rows is shown where it leaves so many pixels after the name.
    caption_gap = 10
    #: More tiles go in a row as long as they keep this share of the largest size possible.
    least_size = 0.8
    #: In pixels, from a cell's size.
    mark_radius = Clamped(0.15, 0.8, 4)
    mark_edge = Clamped(0.05, 0.3, 1.2)


class OwnGroups(str):
    """The caller's own values as ``by``. To the browser they are only a name."""

    column: pd.Series

    @classmethod
    def of(cls, column: pd.Series) -> Self:
        named = cls("your groups" if column.name == "values" else f"your {column.name}")
        named.column = column.copy()
        return named

    def __eq__(self, other: object) -> bool:
        return str(self) == other.__str__() and getattr(other, "column", self.column) is self.column

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


class Difference(TypedDict):
    #: The places of the two groups among the names.
    pair: list[int]
    #: (units,)
    q: np.ndarray
    #: The colours run from minus this difference of shares to plus it.
    reach: float


class Comparison(TypedDict):
    #: The columns that the menu offers.
    choices: list[str]
    by: str | None
    #: That by which dates are grouped.
    period: str | None
    names: list[str]
    #: The names as they are shown.
    titles: list[str]
    #: (groups, units)
    counts: np.ndarray
    sizes: np.ndarray
    #: The share of a group's rows at which the colours end, and whether some units have more.
    top: float
    isClipped: bool
    difference: Difference | None
    #: What the legend warns of, or "".
    caution: str


def _groups(mapping: Mapping, by: str, period: str | None) -> Groups:
    column = column_of(mapping, by.column if isinstance(by, OwnGroups) else by, "by")
    return check_group_count(groups_on(mapping, column, period), str(by))


def _titles(by: str, groups: Groups) -> list[str]:
    """A bare 1 or True says nothing, so it follows the column's name."""
    column = str(by.column.name) if isinstance(by, OwnGroups) else by
    if groups.period or all(isinstance(name, str) for name in groups.names):
        return [str(name) for name in groups.names]
    if isinstance(by, OwnGroups) and column == "values":
        column = "group"
    elif len(column) > _LONGEST_PREFIX:
        column = f"{column[: _LONGEST_PREFIX - 1]}…"
    return [level_name(column, name) for name in groups.names]


def _grouping_columns(mapping: Mapping) -> list[str]:
    """Those that look like groups in some of their rows."""
    names, step = [], 1 + len(mapping) // _PROBED_ROWS
    known = columns.columns_of(mapping)
    for name in known:
        probe = known.part(name, slice(None, None, step))
        if name == mapping.samples.text or (probe.dtype.kind == "f" and (probe % 1 > 0).any()):
            continue
        count = len(grouped(probe, mapping.mapped[::step]).names)
        is_amount = known.is_measurement(name) and name != mapping.samples.label_name
        if 1 < count <= min(_MOST_CODES if is_amount else MOST_GROUPS, len(probe) / 2):
            names.append(name)
    return names


def comparison_data(
    mapping: Mapping, by: str | None, period: str | None, difference: list[str] | None
) -> Comparison:
    data: Comparison = {
        "choices": cached(mapping, _grouping_columns),
        "by": None,
        "period": None,
        "names": [],
        "titles": [],
        "counts": np.zeros(0, np.float32),
        "sizes": np.zeros(0),
        "top": 1,
        "isClipped": False,
        "difference": None,
        "caution": "The map was trained on this column" * was_trained_on(mapping, by),
    }
    if by is None:
        if difference is not None:
            raise ValueError("difference needs groups. Pass by= too, with the name of a column.")
        return data
    groups = _groups(mapping, by, period)
    names, counts = [str(name) for name in groups.names], group_counts(mapping, groups)[0]
    sizes = counts.sum(axis=1).astype(float)
    shares = counts / sizes[:, None]
    order = np.argsort(shares, axis=None)
    middle = order[counts.ravel()[order].cumsum().searchsorted(sizes.sum() / 2)]
    top = float(min(shares.max(), _MOST_MEDIANS * shares.ravel()[middle]))
    data |= {"by": str(by), "period": groups.period, "names": names, "sizes": sizes}
    data["titles"] = _titles(by, groups)
    data |= {"counts": counts.astype(np.float32), "top": top, "isClipped": bool(shares.max() > top)}
    if difference is not None:
        q = comparison(mapping, groups.named(difference, "difference"))["q"].to_numpy()
        first, second = pair = [names.index(name) for name in difference]
        reach = float(np.abs(shares[first] - shares[second]).max()) or top
        data["difference"] = {"pair": pair, "q": q[: counts.shape[1]], "reach": reach}
    return data


def _is_cheap(scope: ReportScope) -> bool:
    return scope.has_few_rows and not scope.is_player


def _choices(
    scope: ReportScope, settings: dict[str, Any], _offered: list[Column]
) -> Iterator[Change]:
    """Other columns, periods and pairs, where the comparison is on show."""
    panels = settings.get("panels") or [settings]
    if not _is_cheap(scope) or not any("comparison" in panel["layers"] for panel in panels):
        return
    others = list(filter(scope.allows, cached(scope.mapping, _grouping_columns)))
    ways: list[tuple[str, str | None]] = [(by, None) for by in others[:_MOST_OFFERED_COLUMNS]]
    if settings["by"] is not None:
        ways += [(settings["by"], period) for period in (None, *PERIODS)]
    for by, period in ways:
        try:
            names = [str(name) for name in _groups(scope.mapping, by, period).names]
        except ValueError:  # It has no dates, or too few or too many groups in this way.
            continue
        if len(names) * scope.units <= _MOST_OFFERED_VALUES:
            pairs = list(permutations(names, 2)) if len(names) <= _MOST_PAIRED else [names[:2]]
            for pair in (None, *pairs):
                yield {"by": by, "period": period, "difference": pair and list(pair)}


def _is_allowed(scope: ReportScope, params: dict[str, Any]) -> bool:
    return params["by"] is None or scope.allows(params["by"])


def _only_allowed_choices(scope: ReportScope, data: Comparison) -> Comparison:
    return {**data, "choices": list(filter(scope.allows, data["choices"]))}


def _default_by(mapping: Mapping) -> str | None:
    if columns.classes(mapping) is None:
        return None
    labels = mapping.samples.label_name
    count = len(groups_on(mapping, column_of(mapping, labels)).names)
    return labels if 1 < count <= MOST_GROUPS else None


def _check_by(view: Any, name: str, value: Any) -> str | None:
    if value is AUTOMATIC:
        return cached(view.mapping, _default_by)
    if value is None:
        return None
    if not isinstance(value, OwnGroups):
        is_name = is_column_name(value)
        value = str(value) if is_name else OwnGroups.of(column_of(view.mapping, value, name))
    _groups(view.mapping, value, None)
    return value


def _check_period(_view: Any, name: str, value: str) -> str:
    check_choice(name, value, PERIODS)
    return value


def _check_difference(_view: Any, name: str, value: Any) -> list[str]:
    pair = [str(plain_level(group)) for group in as_list(name, value)]
    if len(pair) != 2 or pair[0] == pair[1]:
        raise ValueError(f'{name} must be two different groups, such as ("female", "male").')
    return pair


class _ComparisonFeed(Feed):
    def data(self, view: Any, mapping: Mapping, params: dict[str, Any]) -> Any:
        # The cache knows parameters by their text, which one's own values share with others.
        if isinstance(params["by"], OwnGroups):
            return comparison_data(mapping, **params)
        return super().data(view, mapping, params)


class ComparisonLayer(Layer):
    by = Setting(
        AUTOMATIC,
        _check_by,
        "str, values or None: the groups to compare: a column's name, or one value for each row. "
        "By default the labels.",
        redact=column_if_allowed,
    )
    period = Setting(
        None,
        optional(_check_period),
        'str or None: how dates are grouped: "year", "season" or "month". By default the longest '
        "that gives 2 to 60 groups.",
    ).tag(goes_with="by")
    difference = Setting(
        None,
        optional(_check_difference),
        "two groups or None: show the first's share of each unit less the second's, and mark "
        "where that is significant.",
    ).tag(goes_with="by")

    _comparison = _ComparisonFeed(
        comparison_data,
        "by",
        "period",
        "difference",
        when=showing("comparison"),
        # The Explorer's menu offers the panel in a report only where the author shows it.
        cost=Cost(lambda scope: False, _choices),
        privacy=Privacy(_is_allowed, _only_allowed_choices),
    )

    def _implied(self, name: str, value: Any) -> dict[str, Any]:
        if name == "by":
            return {"period": None, "difference": None}
        if name == "period":
            return {"difference": None}
        return super()._implied(name, value)
