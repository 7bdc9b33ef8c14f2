"""The rows that fit the map worst."""

from dataclasses import replace

from somwidgets.analysis.errors import Misfit, worst_rows
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.state.feeds import CHEAP, Feed, Privacy
from somwidgets.widgets.state.report_scope import ReportScope


def misfits_data(mapping: Mapping) -> list[Misfit]:
    return worst_rows(mapping)


def misfits_in_report(scope: ReportScope, misfits: list[Misfit]) -> list[Misfit]:
    return [
        one if scope.allows(one.feature) else replace(one, feature=None, difference="")
        for one in misfits
    ]


def misfits_feed() -> Feed:
    return Feed(
        misfits_data,
        when=lambda panel: panel.get("side_panel"),
        cost=CHEAP,
        privacy=Privacy(redact=misfits_in_report),
    )
