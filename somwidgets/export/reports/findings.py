"""What an Explorer has found, as a report's text and tables."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from somwidgets.analysis.clustering.methods import Clustering
from somwidgets.analysis.errors import worst_rows
from somwidgets.widgets import columns
from somwidgets.widgets.explorer import Explorer
from somwidgets.widgets.layers.rows.row_names import row_names_data
from somwidgets.widgets.side_panel.column_list import column_list_data, columns_in_report
from somwidgets.widgets.side_panel.groups import GroupMark, groups_of
from somwidgets.widgets.side_panel.misfits import misfits_in_report
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.state.report_scope import ReportScope

_BORDERS = {"gap": "apart", "valley": "touching", "slice": "slice", "none": ""}
_MOST_PLANES = 24
_LISTED_NAMES = 3
_TEXT_START = 100


@dataclass(frozen=True)
class GroupFindings:
    markdown: str
    #: None where all rows are one group.
    table: pd.DataFrame | None


def _plain(text: str) -> str:
    """The user's words, such that Markdown finds nothing in them."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))


def _said(mark: GroupMark) -> str:
    level = mark["level"] and f"{mark['level']} "
    amounts = " against ".join(filter(None, (mark["value"], mark["rest"])))
    return f"{level}{mark['subject']} ({amounts})"


def _row_names(explorer: Explorer, scope: ReportScope) -> pd.Series | None:
    if explorer.name_by is None or not scope.allows(explorer.name_by):
        return None
    return pd.Series(row_names_data(scope.mapping, explorer.name_by)["text"]).replace("", None)


def _main_classes(clusters: Clustering, known: columns.Categories) -> list[str]:
    found = []
    for cluster in range(clusters.k):
        counts = np.bincount(known["codes"][clusters.samples == cluster] + 1, minlength=2)[1:]
        best, total = counts.argmax(), counts.sum()
        found.append(f"{known['categories'][best]} ({counts[best] / total:.0%})" if total else "")
    return found


def group_findings(explorer: Explorer, scope: ReportScope) -> GroupFindings:
    mapping, clusters = scope.mapping, explorer.clusters
    words = groups_of(mapping, clusters.units, scope.columns)
    opening = f"**{words['headline']}.** {words['explanation']}"
    if len(words["groups"]) < 2:
        return GroupFindings(opening, None)
    rows = np.bincount(clusters.units + 1, mapping.hits, clusters.k + 1)[1:]
    names = [
        group["name"] if given == str(at) else given
        for at, (given, group) in enumerate(zip(clusters.names, words["groups"], strict=True))
    ]
    table = pd.DataFrame({"group": names, "rows": rows.astype(mapping.hits.dtype)})
    if (rows != np.rint(rows)).any():
        table = table.rename(columns={"rows": "weight"})
    table["share"] = [f"{share:.0%}" for share in rows / mapping.hits.sum()]
    table["border"] = [_BORDERS[group["separation"]] for group in words["groups"]]
    if scope.has_labels and (known := columns.classes(mapping)) is not None:
        table[f"main {mapping.samples.label_name}"] = _main_classes(clusters, known)
    if (row_names := _row_names(explorer, scope)) is not None:
        table["includes"] = [
            ", ".join(map(str, row_names[clusters.samples == at].dropna().iloc[:_LISTED_NAMES]))
            for at in range(clusters.k)
        ]
    order, lines = np.argsort(-rows, kind="stable"), []
    for at in order:
        marks = "; ".join(map(_said, words["groups"][at]["marks"]))
        size = f"{table['share'][at]} of the rows"
        lines.append(f"- **{_plain(names[at])}**, {size}{': ' * bool(marks)}{_plain(marks)}.")
    if any(group["marks"] for group in words["groups"]):
        opening += " Each figure is a group's median or share, against that of all other rows."
    markdown = "\n".join([opening, "", *lines])
    return GroupFindings(markdown, table.iloc[order].reset_index(drop=True))


def plane_features(scope: ReportScope) -> list[str]:
    """Those that the report may show. Of many, those that the map explains best."""
    listed = columns_in_report(scope, cached(scope.mapping, column_list_data))["columns"]
    return [one["name"] for one in listed if one["isFeature"]][:_MOST_PLANES]


def misfit_table(explorer: Explorer, scope: ReportScope) -> pd.DataFrame:
    misfits = misfits_in_report(scope, worst_rows(scope.mapping))
    rows, text = [one.row for one in misfits], scope.mapping.samples.text
    table: dict[str, list[object]] = {"row": scope.mapping.rows[rows].tolist()}
    # An index of numbers may be ids, so a report that leaves columns out does not have it.
    if (own := scope.mapping.samples.table) is not None and scope.columns is None:
        index = own.index[rows]
        if index.dtype.kind in "iu" and index.tolist() != table["row"]:
            table["index"] = index.tolist()
    if (names := _row_names(explorer, scope)) is not None:
        table["name"] = names.iloc[rows].tolist()
    elif text is not None and scope.allows(text):
        texts = columns.columns_of(scope.mapping)[text].iloc[rows]
        table["start of the text"] = [" ".join(str(one).split())[:_TEXT_START] for one in texts]
    table["distance"] = [f"{one.times_usual:.1f}×" if one.times_usual else "" for one in misfits]
    if any(one.feature for one in misfits):
        table["differs most in"] = [one.feature for one in misfits]
        table["the row against its unit"] = [one.difference for one in misfits]
    return pd.DataFrame(table)
