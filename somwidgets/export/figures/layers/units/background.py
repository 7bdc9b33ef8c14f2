"""A value for each unit, drawn as coloured cells."""

from typing import Any

import numpy as np

from somwidgets.export.figures.layers.units.galaxies import draw_galaxies, galaxy_stops
from somwidgets.export.figures.primitives.color_scale import (
    ColorScale,
    cell_sides,
    color_scale,
    limits_for,
    rows_legend,
)
from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, bar_item, category_item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.theme import PALETTES, mix, ramp
from somwidgets.widgets.layers.units.background import Look
from somwidgets.widgets.layers.units.color_scale import Look as ScaleLook


def _is_under_marks(scene: Scene) -> bool:
    return scene.shows(*Look.pale_under)


def _heat_stops(scene: Scene, shares: np.ndarray) -> Any:
    theme = scene.theme
    if scene.tint is not None:
        return theme.shade
    if not _is_under_marks(scene):
        return theme.heat
    # The relief starts at the paper's colour, which a blank unit has too.
    has_blanks = np.isnan(shares).any()
    return mix(theme.heat, theme.paper, ScaleLook.fade_under_marks) if has_blanks else theme.relief


def _values(scene: Scene, data: dict[str, Any]) -> dict[str, Any]:
    if data["kind"] == "heat":
        return data
    if data["kind"] == "fences":
        values = scene.mapping.hits
    else:
        stops = np.arange(len(data["spreads"]))
        place = np.interp(np.log(scene.view.spread), np.log(data["spreads"]), stops)
        values = np.maximum(1 - np.abs(stops - place), 0) @ data["histograms"]
    return {"shares": values / (values.max() or 1), "low": 0, "high": float(values.max())}


def _scale(scene: Scene, data: dict[str, Any]) -> ColorScale:
    view, fade = scene.view, ScaleLook.fade_under_marks * _is_under_marks(scene)
    limits, values = limits_for(view, scene.panel.background or ""), _values(scene, data)
    usual = _heat_stops(scene, values["shares"])
    return color_scale(values, limits, view.colormap, scene.theme, usual, fade)


def _category_cells(
    scene: Scene, codes: np.ndarray, fade: float, only: int = -1, first_color: int = 0
) -> np.ndarray:
    shown = np.where((codes >= 0) & ((codes == only) | (only < 0)), codes + first_color, -1)
    return mix(scene.theme.category(shown, "none"), scene.theme.paper, fade)


def _draw_fences(scene: Scene, frame: Frame, data: dict[str, Any]) -> None:
    cells, order = scene.cells, np.argsort(data["shares"], kind="stable")
    start, end = data["start"][order], data["end"][order]
    fence, side = np.nonzero(cells.across[start] == end[:, None])
    unit = start[fence]
    if cells.grid.toroid:
        # The other unit's side may lie at the far edge.
        opposite = (side + len(cells.corners) // 2) % len(cells.corners)
        unit, side = np.c_[unit, end[fence]].ravel(), np.c_[side, opposite].ravel()
        fence = np.repeat(fence, 2)
    colors = ramp(PALETTES["fences"], data["shares"][order][fence])
    frame.lines(*cells.sides(unit, side), colors, Look.fence_width.of(frame.scale))


def _draw(scene: Scene, frame: Frame) -> None:
    if not scene.panel.background:
        return
    data, cells = scene.feed("background")["cells"], scene.cells
    rows = scene.feed("background").get("rows")
    sides = np.ones(1) if rows is None else cell_sides(rows)
    fade = Look.fade_under_marks if _is_under_marks(scene) else Look.fade
    if data["kind"] == "classes":
        isolated = scene.isolated_in(scene.feed("classes"))
        cells.fill(frame, _category_cells(scene, data["units"], fade, isolated))
    elif data["kind"] == "category":
        codes, only = data["codes"].astype(np.intp), scene.isolated_in(data)
        colors = _category_cells(scene, codes, fade, only, data["first_color"])
        cells.fill_sized(frame, colors, sides)
    elif data["kind"] == "clusters":
        cells.fill(frame, _category_cells(scene, scene.unit_codes, fade))
    elif data["kind"] == "galaxies":
        draw_galaxies(scene, frame, _values(scene, data)["shares"])
    elif data["kind"] == "fences":
        cells.fill(frame, ramp(PALETTES["hits"], _values(scene, data)["shares"]))
        _draw_fences(scene, frame, data)
    else:
        cells.fill_sized(frame, _scale(scene, data).colors(), sides)


def _legend(scene: Scene) -> list[Item]:
    data = scene.feed("background")["cells"] if scene.panel.background else None
    if data is None or data["kind"] == "clusters":
        return []
    if data["kind"] == "classes":
        return scene.class_legend()
    title, rows = scene.feed("background")["title"], scene.feed("background").get("rows")
    if data["kind"] == "category":
        isolated = scene.isolated_in(data)
        return [
            category_item(
                title, data["categories"], scene.theme, "dot", isolated, data["first_color"]
            ),
            *rows_legend(scene.theme, rows),
        ]
    values = _values(scene, data)
    span = values["low"], values["high"]
    if data["kind"] == "galaxies":
        return [bar_item("Rows per unit", galaxy_stops(scene), *span)]
    if data["kind"] == "fences":
        return [
            bar_item("Hits", PALETTES["hits"], *span),
            bar_item("Fence: distance", PALETTES["fences"], data["low"], data["high"]),
        ]
    return [_scale(scene, data).legend(title, scene.roomy), *rows_legend(scene.theme, rows)]


LAYERS = {"background": FigureLayer(_draw, _legend)}
