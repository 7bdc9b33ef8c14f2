"""The views' palettes as CSS variables, so that a chart follows the theme with no kernel."""

import json
from functools import cache
from typing import Any

import ipywidgets
import traitlets

from somwidgets.widgets.bundle import static_text

_PALETTES = json.loads(static_text("palettes.json"))
_ROLES = ("paper", "ink", "muted", "faint", "accent", "missing")
_DARK_HOSTS = '[data-jp-theme-light="false"], .vscode-dark, body.dark, html[theme="dark"]'

PAPER, INK, MUTED, FAINT, ACCENT, MISSING = (f"var(--sw-{role})" for role in _ROLES)
HEAT: list[str] = _PALETTES["heat"]


def category(code: int) -> str:
    """The colour that the views give to a class or cluster; -1 is none."""
    count = len(_PALETTES["light"]["categories"])
    return MISSING if code < 0 else f"var(--sw-category{code % count})"


@cache
def with_css_colors(mark: Any) -> Any:
    """A bqplot mark's class that takes these colours. ipywidgets 7, as in Colab, refuses var()."""
    if not ipywidgets.__version__.startswith("7."):
        return mark
    plain = {
        name: traitlets.Any(trait.default()).tag(**trait.metadata)
        for name, trait in mark.class_traits().items()
        if name in ("colors", "fill_colors", "stroke")
    }
    return type(mark.__name__, (mark,), plain)


def _variables(palette: dict[str, Any]) -> str:
    colors = {role: palette[role] for role in _ROLES}
    colors |= {f"category{code}": color for code, color in enumerate(palette["categories"])}
    return "".join(f"--sw-{name}:{color};" for name, color in colors.items())


STYLE = f"""<style>
.sw-chart {{ {_variables(_PALETTES["light"])} }}
:is({_DARK_HOSTS}) .sw-chart-auto, .sw-chart.sw-chart-dark {{ {_variables(_PALETTES["dark"])} }}
.sw-chart {{
  --sw-font: Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif;
  background: {PAPER}; border: 1px solid {FAINT}; border-radius: 8px;
}}
.widget-hbox > .sw-chart {{ width: 70%; align-self: flex-start; }}
.sw-chart .bqplot.bqplot {{
  --bq-background: transparent; --bq-plotarea-background-fill: transparent;
  --bq-axis-tick-text-fill: {MUTED}; --bq-axislabel-fill: {MUTED};
  --bq-axis-tick-text-font: 11px var(--sw-font); --bq-axislabel-font: 12px var(--sw-font);
  --bq-axis-path-stroke: {FAINT}; --bq-axis-tick-stroke: {FAINT};
  --bq-axis-tick-short-stroke: {FAINT};
}}
.sw-chart .bqplot text.label {{ font-family: var(--sw-font); }}
.sw-chart .bqplot .selection {{ fill: {ACCENT}; fill-opacity: 0.1; stroke: {ACCENT}; }}
.sw-chart-caption {{ padding: 6px 8px 0; font: 12px/1.5 var(--sw-font); color: {MUTED}; }}
.sw-chart-caption b {{ color: {INK}; font-size: 13px; font-weight: 600; margin-right: 8px; }}
.sw-chart-caption span {{ white-space: nowrap; margin-right: 6px; }}
.sw-chart-caption p {{ margin: 0; min-height: 18px; }}
</style>"""
