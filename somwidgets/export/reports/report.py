"""Reports: views, text, tables and figures in one HTML file that works with no Python."""

import inspect
import os
import sys
from collections import Counter
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from somwidgets.analysis.questions.sweep import readable_sweep
from somwidgets.checks import check_count, check_flag, suggest
from somwidgets.data.frames import as_table, is_frame
from somwidgets.export.reports.archive import Archive
from somwidgets.export.reports.capture import Capture, Computed, capture
from somwidgets.export.reports.choices import checked_choices, names_of
from somwidgets.io.atomic import atomic_write
from somwidgets.widgets.columns import columns_of
from somwidgets.widgets.explorer import Explorer
from somwidgets.widgets.panels import PRESETS
from somwidgets.widgets.player import TrainingPlayer
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.view import View
from somwidgets.widgets.views import ComponentPlanes, PrototypeView

_SHARED_TRAITS = ["selection", "selected_units"]
_WAITING = (
    '<p class="waiting">This view is drawn by JavaScript. If it does not appear, open the file '
    "in a web browser.</p>"
)


@dataclass(frozen=True)
class _Exhibit:
    #: "Figure" or "Table"; each kind has its own numbers.
    kind: str
    html: str
    caption: str


@dataclass(frozen=True)
class _View:
    #: From 1, among the views.
    number: int
    capture: Capture
    scope: ReportScope
    #: The links that :func:`link` made.
    groups: dict[str, Any]
    is_run: bool


class Report:
    """A page of text, live views, tables and figures, saved as one file that works offline.

    Parameters
    ----------
    title : str
        The page's heading, as plain text.
    columns : list of str, optional
        The only columns whose values the views may hold, each in full. The labels, the texts
        and a named index count as columns, and ``[]`` leaves all out. By default every column
        is embedded, up to about 10 MB.
    backgrounds, kernels, clusterings, layers : list of str or "all", optional
        What a reader can switch to, beside what is on show. By default whatever is cheap.
    methods : bool
        Whether to end with a section on how the map was made.

    Examples
    --------
    >>> Report("Irises").text("Setosa stands **apart**.").add(view, "The map").save("iris.html")
    """

    def __init__(
        self,
        title: str = "",
        *,
        columns: Any = None,
        backgrounds: Any = None,
        kernels: Any = None,
        clusterings: Any = None,
        layers: Any = None,
        methods: bool = True,
    ) -> None:
        self._title = _check_text("title", title)
        self._columns = names_of("columns", columns)
        self._choices = checked_choices(backgrounds, kernels, clusterings, layers)
        self._methods = check_flag("methods", methods)
        self._archive, self._computed = Archive(), Computed()
        self._parts: list[str | _Exhibit] = []
        self._views: list[_View] = []

    def __repr__(self) -> str:
        return f"<Report {self._title!r} of {len(self._parts)} parts>"

    def text(self, markdown: str) -> Self:
        """Add Markdown. HTML in it is shown as text, and images are never fetched."""
        self._parts.append(inspect.cleandoc("\n" + _check_text("The text", markdown)))
        return self

    def add(self, item: Any, caption: str = "", *, max_rows: int | None = 200) -> Self:
        """Add a view, a table, or a matplotlib figure or axes, as it is at this moment.

        A table is shown up to ``max_rows``, with all its columns whatever ``columns`` is.
        A sweep is shown without its maps.
        """
        from somwidgets.export.reports import prose

        _check_text("caption", caption)
        if isinstance(item, View):
            kind, html = "Figure", self._add_view(item)
        elif isinstance(item, pd.Series) or is_frame(item):
            most = None if max_rows is None else check_count("max_rows", max_rows)
            kind, html = "Table", prose.table_html(_as_frame(item), most)
        else:
            kind, html = "Figure", prose.figure_html(_figure_of(item), caption or "A figure")
        self._parts.append(_Exhibit(kind, html, caption))
        return self

    def summary(self, explorer: Explorer | None = None) -> "Report":
        """Add an Explorer, unless it is there already, and what it has found.

        That is its groups as text and a table, the component planes, and the rows that fit worst.
        Rows that are pictures or curves get their prototypes in place of the planes.
        Only ``columns`` are spoken of. ``Report.summary(explorer)`` starts a new report with it.
        """
        from somwidgets.export.reports import findings

        if isinstance(self, View):
            return Report().summary(self)
        if not isinstance(explorer, Explorer):
            raise TypeError(
                f"summary takes an Explorer, not {type(explorer).__name__}. Make one with "
                "explore(data) or Explorer(mapping)."
            )
        scope = ReportScope(explorer.mapping, self._columns, self._choices)
        groups, misfits = (
            findings.group_findings(explorer, scope),
            findings.misfit_table(explorer, scope),
        )
        features = findings.plane_features(scope)
        # As large as the author's own headings, so that none comes under another.
        heading = "#" * self._top_level()
        presets = tuple(panel["view"] for panel in explorer.panels)
        if (explorer.mapping, presets) not in [
            (v.scope.mapping, v.capture.presets) for v in self._views
        ]:
            self.add(explorer)
        self.text(f"{heading} The groups\n\n{groups.markdown}")
        if groups.table is not None:
            self.add(groups.table, "The groups, the largest first.")
        if explorer.mapping.features.row_shape and scope.has_features:
            self.text(f"{heading} What the units look like")
            prototypes = PrototypeView(explorer.mapping, inspector=False)
            try:
                self.add(prototypes, "Each cell shows the typical row of its unit.")
            finally:
                prototypes.close()
        elif features:
            self.text(f"{heading} The columns on the map")
            planes = ComponentPlanes(explorer.mapping, features=features, inspector=False)
            try:
                self.add(planes, "Features with the same or the opposite pattern go together.")
            finally:
                planes.close()
        if len(misfits):
            self.text(f"{heading} The rows that fit worst")
            self.add(misfits, "Each row's distance from its unit, as a multiple of the median.")
        return self

    def _top_level(self) -> int:
        from somwidgets.export.reports import prose

        return prose.top_level([part for part in self._parts if isinstance(part, str)])

    def _add_view(self, view: View) -> str:
        is_run = isinstance(view, TrainingPlayer)
        if view.comm is None:
            raise ValueError("This view is closed. Add or save it before you close it.")
        scope = ReportScope(
            view.mapping, self._columns, self._choices, getattr(view, "n_frames", 1)
        )
        # A view that fails must leave nothing of itself behind.
        archive = self._archive.copy()
        with view._lock:
            captured = capture(view, scope, archive, self._computed)
        self._archive = archive
        self._views.append(_View(len(self._views) + 1, captured, scope, view._group, is_run))
        return f'<div class="view">{_WAITING}</div>'

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the report, and return its path. If that fails, an older file stays whole."""
        target = Path(path).expanduser()
        if target.suffix.lower() not in (".html", ".htm"):
            raise ValueError(
                f"A report's file must end in .html, unlike {target.name!r}. "
                "For a PDF, print that file from a browser."
            )
        self._check_columns()
        content = self._html().encode(errors="replace")
        with atomic_write(target) as file:
            file.write(content)
        return target

    def _check_columns(self) -> None:
        mappings = [view.scope.mapping for view in self._views]
        known = dict.fromkeys(name for mapping in mappings for name in columns_of(mapping))
        for name in (self._columns or ()) if mappings else ():
            if name not in known:
                raise ValueError(f"There is no column {name!r} to embed. {suggest(name, known)}")

    def _html(self) -> str:
        from somwidgets.export.reports import page, prose

        top = self._top_level()
        headings: list[prose.Heading] = []
        captions: list[prose.Heading] = []
        body, numbers = [], Counter[str]()
        for part in self._parts:
            if isinstance(part, str):
                body.append(prose.markdown_html(part, top, headings))
                continue
            anchor, caption = "", ""
            if part.caption:
                numbers[part.kind] += 1
                name = f"{part.kind} {numbers[part.kind]}"
                captions.append(prose.Heading(2, part.caption, name.lower().replace(" ", "-")))
                anchor = f' id="{captions[-1].anchor}"'
                caption = f"<figcaption><b>{name}.</b> {escape(part.caption)}</figcaption>"
            body.append(f"<figure{anchor}>{part.html}{caption}</figure>")
        entries = headings or (captions if len(captions) > 1 else [])
        if self._methods and self._views:
            last = prose.Heading(2, "How the map was made", "how-the-map-was-made")
            body.append(f'<section class="prose methods"><h2 id="{last.anchor}">{last.text}</h2>')
            body.append(f"{self._methods_html()}</section>")
            entries = [*entries, last]
        head = [f"<h1>{escape(self._title)}</h1>"] if self._title else []
        head += [page.contents_html(entries)] if len(entries) > 1 else []
        data = self._archive.text(self._models())
        return page.page_html(self._title or self._plain_title(), "\n".join(head + body), data)

    def _plain_title(self) -> str:
        presets = [name for view in self._views for name in view.capture.presets]
        return PRESETS[presets[0]].title if len(presets) == 1 else "Self-organising map"

    def _by_mapping(self) -> list[list[_View]]:
        found: dict[int, list[_View]] = {}
        for view in self._views:
            found.setdefault(id(view.scope.mapping), []).append(view)
        return list(found.values())

    def _models(self) -> list[dict[str, Any]]:
        """Groups are numbered anew, so that one report always gives the same bytes."""
        numbers: dict[Any, str] = {}
        models = []
        for view in self._views:
            own = {id(view.scope.mapping): {"traits": _SHARED_TRAITS, "oneMap": True}}
            groups = {
                numbers.setdefault(key, str(len(numbers))): group
                for key, group in [*own.items(), *view.groups.items()]
            }
            models.append(view.capture.model | {"groups": groups})
        return models

    def _methods_html(self) -> str:
        from somwidgets.export.reports import provenance

        parts, mappings = [f"<p>{provenance.INTRODUCTION}</p>"], self._by_mapping()
        for views in mappings:
            if len(mappings) > 1:
                places = [str(view.number) for view in views]
                parts.append(f"<h3>View{'s' * (len(places) > 1)} {', '.join(places)}</h3>")
            held = list(dict.fromkeys(name for view in views for name in view.capture.columns))
            parts.append(provenance.facts_html(views[0].scope, held, is_run=views[0].is_run))
        presets = [name for view in self._views for name in view.capture.presets]
        return "\n".join([*parts, provenance.credits_html(presets)])


def save_view(
    view: View, path: str | os.PathLike[str], *, title: str = "", caption: str = "", **options: Any
) -> Path:
    """A report of one view. ``options`` are those of :class:`Report`."""
    return Report(title, **options).add(view, caption).save(path)


def _check_text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}.")
    return value


def _as_frame(table: Any) -> pd.DataFrame:
    if isinstance(table, pd.Series):
        return table.to_frame("" if table.name is None else table.name)
    frame = table if isinstance(table, pd.DataFrame) else as_table(table)
    return readable_sweep(frame)


def _figure_of(item: Any) -> Any:
    # Whoever has a figure has imported matplotlib.
    artists = sys.modules.get("matplotlib.artist")
    is_several = isinstance(item, list | tuple | np.ndarray) and len(item)
    first = np.ravel(np.asarray(item, dtype=object))[0] if is_several else item
    if artists and isinstance(first, artists.Artist) and first.figure is not None:
        return first.figure.figure
    hint = " For Markdown use .text()." if isinstance(item, str) else ""
    raise TypeError(
        f"A report takes views, tables and matplotlib figures, not {type(item).__name__}.{hint}"
    )
