"""Each unit's prototype in its cell: a curve, bars, a star or an image."""

from dataclasses import replace

import numpy as np

from somwidgets.export.figures.layers.glyphs.glyph_legend import glyph_key
from somwidgets.export.figures.layers.glyphs.images import draw_frames, draw_images, is_inked
from somwidgets.export.figures.layers.glyphs.shapes import Placed, shapes
from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style
from somwidgets.export.figures.primitives.theme import rgba
from somwidgets.widgets.layers.glyphs.glyph_form import GlyphForm
from somwidgets.widgets.layers.glyphs.glyphs import GlyphBlocks, Glyphs, Look

_MOST_DRAFT_TEXTS = 30


def _is_by_cluster(scene: Scene) -> bool:
    return scene.view.show_clusters and bool((scene.cluster_codes >= 0).any())


def _unit_colors(scene: Scene) -> tuple[np.ndarray, np.ndarray]:
    """Each unit's colour, by cluster or else by ``color_by``, and whether it stays bright."""
    bright = np.ones(len(scene.cells.centres), dtype=bool)
    if _is_by_cluster(scene):
        return scene.theme.category(scene.unit_codes, "none"), bright
    if scene.coloring:
        return scene.coloring.units("none"), scene.coloring.bright_units
    return np.zeros((len(bright), 4)), bright


def _blocks_for(data: Glyphs, scale: float) -> GlyphBlocks:
    """The least merged that can be read."""
    form, all_blocks = data["form"], data["blocks"]
    bars = Look.least_cell_for_bar * form["length"] * (form["kind"] == "bars")
    least = max(Look.least_cell, bars)
    return next((one for one in all_blocks if one["side"] * scale >= least), all_blocks[-1])


def _share_size(scene: Scene, blocks: GlyphBlocks, scale: float) -> float:
    """The size of the text above each glyph, or 0 for none."""
    cell = blocks["side"] * scale
    wanted, size = scene.view.glyph_shares, Look.share_size.of(cell)
    is_small_map = len(blocks["hits"]) <= Look.most_shares and cell >= Look.least_cell_for_shares
    is_shown = is_small_map if wanted is None else wanted
    return size if is_shown and cell >= 3 * size else 0


def _room(scene: Scene, form: GlyphForm, blocks: GlyphBlocks, scale: float) -> np.ndarray:
    """A full-sized glyph's width and height, and the room above it. In pixels."""
    is_hexagon = blocks["step"] == 1 and scene.cells.grid.lattice == "hex"
    fill = Look.hexagon_fill if is_hexagon else Look.fill
    room = blocks["side"] * scale * (Look.star_fill if form["kind"] == "star" else fill)
    above = Look.share_leading * _share_size(scene, blocks, scale)
    height = min(room / form["aspect"], room * scene.cells.flatness - above)
    width = room if form["kind"] in ("curve", "bars") else height * form["aspect"]
    return np.array([width, height, above])


def _percent(share: float) -> str:
    """Only all rows are 100%, and only none are 0%."""
    rounded = int(100 * share + 0.5)
    return {0: "<1%", 100: ">99%"}.get(rounded, f"{rounded}%") if 0 < share < 1 else f"{rounded}%"


def _draw_shares(
    scene: Scene, frame: Frame, blocks: GlyphBlocks, seen: np.ndarray, room: np.ndarray
) -> None:
    size = _share_size(scene, blocks, frame.scale)
    if not size or (frame.draft and len(seen) > _MOST_DRAFT_TEXTS):
        return
    bold, half = Style(size, bold=True, halo=False), room[0] / 2 / frame.scale
    plain = Style(size, color=scene.theme.muted, align="left", halo=False)
    has_unit = blocks["step"] == 1 and room[0] >= Look.least_width_for_unit
    for at in seen:
        x, y = blocks["x"][at], scene.cells.flatness * blocks["y"][at] - room[1] / 2 / frame.scale
        share = _percent(blocks["hits"][at] / (blocks["hits"].sum() or 1))
        if has_unit:
            frame.text(share, (x + half, y), replace(bold, align="right"))
            frame.text(f"Unit {at}", (x - half, y), plain)
        else:
            frame.text(share, (x, y), bold)


def _draw(scene: Scene, frame: Frame) -> None:
    data: Glyphs = scene.feed("glyphs")
    form, blocks = data["form"], _blocks_for(data, frame.scale)
    room, hits = _room(scene, form, blocks, frame.scale), blocks["hits"]
    by_hits = scene.view.glyph_size == "hits"
    sizes = np.sqrt(hits / (hits.max() or 1)) if by_hits else np.ones(len(hits))
    centres = np.c_[blocks["x"], scene.cells.flatness * blocks["y"] + room[2] / 2 / frame.scale]
    seen = np.flatnonzero(frame.sees(centres, room.max()) & (sizes > 0))
    if not len(seen):
        return
    sides = sizes[seen, None] * room[:2] / frame.scale
    colors, bright = (one[blocks["unit"][seen]] for one in _unit_colors(scene))
    glyphs = Placed(
        blocks["levels"][seen],
        np.c_[centres[seen] - sides / 2, sides],
        colors,
        np.where(bright & (hits[seen] > 0), 1, Look.empty_opacity),
        [edge[seen] for edge in blocks["band"]] if "band" in blocks else None,
        frame.scale,
    )
    if form["kind"] != "image":
        for collection in shapes(form, glyphs, scene.theme):
            frame.add(collection, len(seen))
    else:
        draw_images(frame, form, glyphs)
        # A tint on the cells would say the same as a frame.
        if not is_inked(form) and scene.tint is None and colors[:, 3].any():
            widths = [Look.frame_width.of(width) for width in glyphs.widths]
            draw_frames(frame, glyphs, rgba(colors, glyphs.opacity), widths)
    _draw_shares(scene, frame, blocks, seen, room)


def _legend(scene: Scene) -> list[Item]:
    colors = [] if _is_by_cluster(scene) else scene.color_legend()
    return glyph_key(scene, scene.feed("glyphs")) + colors


LAYERS = {"glyphs": FigureLayer(_draw, _legend)}
