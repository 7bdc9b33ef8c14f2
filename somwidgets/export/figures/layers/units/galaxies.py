"""The smoothed data histogram as a glow, tinted by the stars in it. Empty regions stay black."""

import numpy as np

from somwidgets.core.grid import Grid
from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.legend import Item, bar_item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.theme import PALETTES, mix, rgba
from somwidgets.widgets.layers.rows.stars import Look as StarsLook
from somwidgets.widgets.layers.units.background import Look

_REACH = Look.galaxy_reach
# The image's dots for one pixel. The glow is smooth, so few are enough.
_DETAIL, _DRAFT_DETAIL = 1, 0.5
_STOPS = 9


def _glow(scene: Scene, shares: np.ndarray) -> np.ndarray:
    """The glow's opacity at shares of the highest density."""
    dimming = Look.galaxy_dimming.of(np.sqrt(scene.cells.grid.n_units))
    return Look.galaxy_opacity * dimming * shares**Look.galaxy_gamma


def _luma(colors: np.ndarray) -> np.ndarray:
    return colors[:, :3] @ [0.299, 0.587, 0.114]


def _tints(scene: Scene) -> np.ndarray | None:
    """(units, 4): their stars' colours, all equally bright so that brightness means density."""
    if not (scene.shows("stars") and scene.coloring):
        return None
    plain = rgba(PALETTES["galaxy"])
    tints = mix(plain, scene.coloring.units(PALETTES["galaxy"]), Look.galaxy_tint)
    own, wanted = _luma(tints), StarsLook.tint_luma
    darker = mix(tints, "black", np.maximum(1 - wanted / own, 0))
    return mix(darker, "white", np.maximum(wanted - own, 0) / (1 - own))


def galaxy_stops(scene: Scene, top: float = 1) -> np.ndarray:
    """The glow up to a share of the highest density. It is grey where the stars give the hue."""
    color = rgba(PALETTES["galaxy"])
    if _tints(scene) is not None:
        color = mix("black", "white", StarsLook.tint_luma)
    return mix(scene.theme.paper, color, _glow(scene, np.linspace(0, top, _STOPS)))


def galaxy_legend(scene: Scene, shares: np.ndarray, high: float) -> Item:
    """The colour bar. It ends at the brightest glow, which the spline leaves below ``high``."""
    grid = scene.cells.grid
    # A dot on every unit, and between every two of a row for a hexagonal lattice's shifted rows.
    x, y = np.arange(2 * grid.shape[1]) / 2, np.arange(grid.shape[0]) * grid.row_height
    top = float(_interpolated(grid, shares[:, None], x, y).max())
    return bar_item("Rows per unit", galaxy_stops(scene, top), 0, top * high)


def _weights(places: np.ndarray, size: int, wraps: bool) -> np.ndarray:
    """(places, size): a cubic B-spline, which is smooth, never negative and 0 beyond two cells."""
    near = np.floor(places).astype(np.intp)[:, None] + np.arange(1 - _REACH, 1 + _REACH)
    gap = np.abs(places[:, None] - near)
    spline = np.where(gap < 1, 2 / 3 - gap**2 + gap**3 / 2, (2 - gap) ** 3 / 6)
    weights = np.zeros((len(places), size), dtype=np.float32)
    is_on_map = wraps | ((near >= 0) & (near < size))
    np.add.at(weights, (np.arange(len(places))[:, None], near % size), spline * is_on_map)
    return weights


def _interpolated(grid: Grid, values: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """(y, x, channels), from (units, channels)."""
    rows, cols = grid.shape
    units = values.astype(np.float32).reshape(rows, cols, -1)
    lines = np.empty((rows, len(x), units.shape[2]), dtype=np.float32)
    for parity in (0, 1):
        along = _weights(x - parity * grid.row_shift, cols, grid.toroid)
        lines[parity::2] = along @ units[parity::2]
    return np.tensordot(_weights(y / grid.row_height, rows, grid.toroid), lines, 1)


def draw_galaxies(scene: Scene, frame: Frame, shares: np.ndarray) -> None:
    grid, box = scene.cells.grid, scene.cells.box
    margin = 0 if grid.toroid else _REACH
    low = np.maximum(np.subtract(box[:2], margin), frame.low)
    high = np.minimum(np.add(box[2:], margin), frame.high)
    dots = np.ceil((high - low) * frame.scale * (_DRAFT_DETAIL if frame.draft else _DETAIL))
    x, y = (a + (np.arange(n) + 0.5) / n * (b - a) for a, b, n in zip(low, high, dots, strict=True))

    tints = _tints(scene)
    colors = rgba(PALETTES["galaxy"]) if tints is None else tints
    field = _interpolated(grid, colors * shares[:, None], x, y)
    density = np.clip(field[..., 3:], 1e-12, 1)
    image = np.concatenate([field[..., :3] / density, _glow(scene, density)], axis=2)
    image = np.rint(np.clip(image, 0, 1) * 255).astype(np.uint8)
    frame.image(image, (low[0], low[1], high[0], high[1]), smooth=not frame.draft)
