"""Markdown, tables and figures as HTML in which the author's text stays text."""

import base64
import io
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from markdown_it import MarkdownIt
from markdown_it.token import Token

from somwidgets.widgets.columns import is_measurement

_DPI = 192
_CSS_DPI = 96
_DIGITS = 4


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str


def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])

    def image(renderer: Any, tokens: list[Token], at: int, options: Any, env: Any) -> str:
        if str(tokens[at].attrs["src"]).startswith("data:image/"):
            return str(renderer.image(tokens, at, options, env))
        # Fetching it would tell a server who reads the report.
        described = renderer.renderInlineAsText(tokens[at].children, options, env)
        return f'<span class="absent">[{escape(described or "image")}]</span>'

    parser.add_render_rule("image", image)
    parser.add_render_rule("table_open", lambda *_: f"{_SCROLLING}<table>\n")
    parser.add_render_rule("table_close", lambda *_: "</table></div>\n")
    return parser


_SCROLLING = '<div class="scrolling" tabindex="0">'


def top_level(texts: list[str]) -> int:
    """The level of the largest heading in any of the texts."""
    tokens = (token for text in texts for token in _parser().parse(text))
    return min((int(t.tag[1]) for t in tokens if t.type == "heading_open"), default=2)


def markdown_html(text: str, top: int, headings: list[Heading]) -> str:
    """Headings of level ``top`` come right under the title. All are added to ``headings``."""
    parser = _parser()
    tokens = parser.parse(text)
    for at, token in enumerate(tokens):
        if token.type in ("heading_open", "heading_close"):
            token.tag = f"h{min(int(token.tag[1]) - top + 2, 6)}"
        if token.type == "heading_open":
            parts = tokens[at + 1].children or []
            title = "".join(" " if part.type == "softbreak" else part.content for part in parts)
            headings.append(Heading(int(token.tag[1]), title, f"section-{len(headings) + 1}"))
            token.attrSet("id", headings[-1].anchor)
        # The page's policy forbids style attributes.
        if style := token.attrs.pop("style", None):
            token.attrSet("class", str(style).removeprefix("text-align:"))
    return f'<div class="prose">{parser.renderer.render(tokens, parser.options, {})}</div>'


def _cell_text(value: Any) -> str:
    if isinstance(value, tuple):
        return " · ".join(filter(None, map(_cell_text, value)))
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    if not isinstance(value, float | np.floating):
        return str(value)
    is_large = 10 ** (_DIGITS - 1) <= abs(float(value)) < 1e15
    return f"{value:.0f}" if is_large else f"{value:.{_DIGITS}g}"


def table_html(table: pd.DataFrame, max_rows: int | None) -> str:
    """An index is shown unless it only counts the rows."""
    part = table.iloc[:max_rows]
    has_index = table.index.name is not None or not table.index.equals(pd.RangeIndex(len(table)))
    columns = [part.iloc[:, at] for at in range(part.shape[1])]
    kinds = [' class="right"' if is_measurement(column) else "" for column in columns]

    def line(tag: str, first: Any, values: Any) -> str:
        cells = [f"<th>{escape(_cell_text(first))}</th>"] if has_index else []
        for kind, value in zip(kinds, values, strict=True):
            cells.append(f"<{tag}{kind}>{escape(_cell_text(value))}</{tag}>")
        return f"<tr>{''.join(cells)}</tr>\n"

    head = line("th", tuple(table.index.names), table.columns)
    body = "".join(line("td", name, row) for name, *row in zip(part.index, *columns, strict=True))
    note = f'<p class="note">The first {len(part):,} of {len(table):,} rows.</p>'
    html = f"{_SCROLLING}<table><thead>{head}</thead><tbody>{body}</tbody></table></div>"
    return html + (note if len(part) < len(table) else "")


def figure_html(figure: Any, description: str) -> str:
    """A PNG, since a vector picture would carry the exact place of every point."""
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=_DPI, bbox_inches="tight")
    width = int.from_bytes(picture.getvalue()[16:20]) * _CSS_DPI // _DPI
    source = f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
    return f'<img class="picture" width="{width}" alt="{escape(description)}" src="{source}">'
