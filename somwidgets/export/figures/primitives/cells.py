"""Filling and outlining a lattice's cells."""

from functools import cached_property
from typing import Any

import numpy as np

from somwidgets.core.grid import Grid
from somwidgets.export.figures.primitives.frame import TILE_EDGE, Box, Frame
from somwidgets.export.figures.primitives.text import POINTS_PER_PIXEL
from somwidgets.widgets.layers import common

# More cells than this are drawn as one image, unless they are large enough to show as hexagons.
_MOST_POLYGONS, _MOST_DRAFT_POLYGONS = 10_000, 1500
_IN_PLACE = np.zeros((1, 2))


class Cells:
    """``origins``, of shape (tiles, 2), repeat the lattice for small multiples."""

    def __init__(self, grid: Grid, flatness: float = 1) -> None:
        #: A cell's height as a share of the usual.
        self.flatness = flatness
        self.grid, self.centres = grid, grid.positions * [1, flatness]
        sides = 6 if grid.lattice == "hex" else 4
        self._angles = 2 * np.pi * np.arange(sides) / sides
        turned = self._angles - np.pi / sides
        #: Around a cell's centre. Side k runs from corner k to corner k + 1.
        self.corners = np.column_stack([np.cos(turned), np.sin(turned)]) / 2 / np.cos(np.pi / sides)
        self.corners[:, 1] *= flatness
        reach = self.corners.max(axis=0)
        (left, top), (right, bottom) = self.centres.min(0) - reach, self.centres.max(0) + reach
        self.box: Box = (left, top, right, bottom)

    @cached_property
    def across(self) -> np.ndarray:
        """(units, sides): the unit on the other side, or -1."""
        grid, units = self.grid, np.arange(self.grid.n_units)[:, None]
        row = units // grid.shape[1]
        down = np.rint(np.sin(self._angles) / grid.row_height).astype(np.intp)
        shift = grid.row_shift * (row % 2 - (row + down) % 2)
        return grid.moved(units, down, np.rint(np.cos(self._angles) + shift).astype(np.intp))

    def sides(self, unit: np.ndarray, side: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where these sides of these units start and end."""
        following = (side + 1) % len(self.corners)
        return self.centres[unit] + self.corners[side], self.centres[unit] + self.corners[following]

    def stroke(
        self, frame: Frame, chosen: np.ndarray, color: Any, width: float, origins: Any = _IN_PLACE
    ) -> None:
        """Draw the sides in a mask of shape (units, sides)."""
        start, end = (ends + origins[:, None] for ends in self.sides(*np.nonzero(chosen)))
        frame.lines(start.reshape(-1, 2), end.reshape(-1, 2), color, width)

    def fill(self, frame: Frame, colors: np.ndarray, origins: Any = _IN_PLACE) -> None:
        """Colours of shape (units, 4), or (tiles, units, 4)."""
        colors = np.broadcast_to(colors, (len(origins), self.grid.n_units, 4))
        centres = self.centres + origins[:, None]
        seen = frame.sees(centres, frame.scale)
        is_plain = self.grid.lattice == "rect" or frame.scale < common.Look.smallest_hexagon
        if is_plain and seen.sum() > (_MOST_DRAFT_POLYGONS if frame.draft else _MOST_POLYGONS):
            self._fill_bricks(frame, colors, origins)
        else:
            frame.polygons(centres[seen][:, None] + self.corners, colors[seen], tiles=True)

    def fill_sized(
        self, frame: Frame, colors: np.ndarray, sides: np.ndarray, origins: Any = _IN_PLACE
    ) -> None:
        """As ``fill``, with each cell's side as a share of a whole one."""
        colors = np.broadcast_to(colors, (len(origins), self.grid.n_units, 4))
        sides = np.broadcast_to(sides, colors.shape[:2])
        small = sides < 1
        self.fill(frame, np.where(small[..., None], 0, colors), origins)
        if small.any():
            centres = (self.centres + origins[:, None])[small]
            # The edges of the whole cells reach into the gap that sets a small one apart.
            taken = TILE_EDGE / POINTS_PER_PIXEL / frame.scale
            sides = np.maximum(sides[small] - taken, sides[small] / 2)
            frame.polygons(centres[:, None] + sides[:, None, None] * self.corners, colors[small])

    def _fill_bricks(self, frame: Frame, colors: np.ndarray, origins: np.ndarray) -> None:
        image, (rows, cols) = frame.blank_image(), self.grid.shape
        x, y = (
            frame.low[axis] + (np.arange(dots) + 0.5) / dots * (frame.high - frame.low)[axis]
            for axis, dots in enumerate(image.shape[1::-1])
        )
        # One number a colour, and after the last unit a transparent one.
        packed = np.zeros((len(origins), rows * cols + 1), dtype=np.uint32)
        packed[:, :-1] = np.rint(colors * 255).astype(np.uint8, order="C").view(np.uint32)[..., 0]
        for table, (left, top) in zip(packed, origins, strict=True):
            row = np.rint((y - top) / self.grid.row_height).astype(np.intp)
            down = np.flatnonzero((row >= 0) & (row < rows))
            along = np.flatnonzero((x - left >= self.box[0]) & (x - left <= self.box[2]))
            by_parity = np.rint(x[along] - left - [[0], [self.grid.row_shift]]).astype(np.intp)
            col = by_parity[row[down] % 2]
            units = np.where((col >= 0) & (col < cols), row[down, None] * cols + col, -1)
            image.view(np.uint32)[..., 0][np.ix_(down, along)] = table[units]
        frame.image(image)
