"""The smoothed data histogram as a glow, tinted by the stars in it. Empty regions stay black."""

import numpy as np

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.theme import PALETTES, mix, rgba
from somwidgets.widgets.layers.units.background import Look

_REACH = Look.galaxy_reach
# The image's dots for one pixel. The glow is smooth, so few are enough.
_DETAIL, _DRAFT_DETAIL = 1, 0.5


def _glow(scene: Scene, shares: np.ndarray) -> np.ndarray:
    """The glow's opacity at shares of the highest density."""
    dimming = Look.galaxy_dimming.of(np.sqrt(scene.cells.grid.n_units))
    return Look.galaxy_opacity * dimming * shares**Look.galaxy_gamma


def galaxy_stops(scene: Scene) -> np.ndarray:
    glow = _glow(scene, np.array(Look.galaxy_legend_shares))
    return mix(scene.theme.paper, PALETTES["galaxy"], glow)


def _weights(places: np.ndarray, size: int, wraps: bool) -> np.ndarray:
    """(places, size): a cubic B-spline, which is smooth, never negative and 0 beyond two cells."""
    near = np.floor(places).astype(np.intp)[:, None] + np.arange(1 - _REACH, 1 + _REACH)
    gap = np.abs(places[:, None] - near)
    spline = np.where(gap < 1, 2 / 3 - gap**2 + gap**3 / 2, (2 - gap) ** 3 / 6)
    weights = np.zeros((len(places), size), dtype=np.float32)
    is_on_map = wraps | ((near >= 0) & (near < size))
    np.add.at(weights, (np.arange(len(places))[:, None], near % size), spline * is_on_map)
    return weights


def draw_galaxies(scene: Scene, frame: Frame, shares: np.ndarray) -> None:
    grid, box = scene.cells.grid, scene.cells.box
    (rows, cols), margin = grid.shape, 0 if grid.toroid else _REACH
    low = np.maximum(np.subtract(box[:2], margin), frame.low)
    high = np.minimum(np.add(box[2:], margin), frame.high)
    dots = np.ceil((high - low) * frame.scale * (_DRAFT_DETAIL if frame.draft else _DETAIL))
    x, y = (a + (np.arange(n) + 0.5) / n * (b - a) for a, b, n in zip(low, high, dots, strict=True))

    tints = rgba(PALETTES["galaxy"])
    if scene.shows("stars") and scene.coloring:
        tints = mix(tints, scene.coloring.units(PALETTES["galaxy"]), Look.galaxy_tint)
    units = (tints * shares[:, None]).astype(np.float32).reshape(rows, cols, 4)
    lines = np.empty((rows, len(x), 4), dtype=np.float32)
    for parity in (0, 1):
        along = _weights(x - parity * grid.row_shift, cols, grid.toroid)
        lines[parity::2] = along @ units[parity::2]
    field = np.tensordot(_weights(y / grid.row_height, rows, grid.toroid), lines, 1)
    density = np.clip(field[..., 3:], 1e-12, 1)
    image = np.concatenate([field[..., :3] / density, _glow(scene, density)], axis=2)
    image = np.rint(np.clip(image, 0, 1) * 255).astype(np.uint8)
    frame.image(image, (low[0], low[1], high[0], high[1]), smooth=not frame.draft)
