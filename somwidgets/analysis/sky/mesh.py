"""The repulsion between near stars, summed on a mesh, so that a crowd costs no more than a few.

Places are complex numbers, in the lengths of :mod:`gathering`.
"""

import numpy as np

#: Stars further apart do not repel each other.
RANGE = 3
_SPACING = 0.7


class Mesh:
    """Covers places from 0 to ``size``. An axis that ``wraps`` repeats after its size."""

    def __init__(self, size: np.ndarray, wraps: np.ndarray) -> None:
        from scipy import fft

        # The transform always wraps, so a flat map gets a margin that no force crosses.
        size = np.where(wraps, size, size + RANGE + 2 * _SPACING)
        cols, rows = (fft.next_fast_len(int(side / _SPACING) + 2, real=True) for side in size)
        self._shape, self._spacing = (rows, cols), size / [cols, rows]
        x = np.fft.fftfreq(cols, 1 / size[0]).astype(np.float32)
        y = np.fft.fftfreq(rows, 1 / size[1]).astype(np.float32)[:, None]
        squares = x**2 + y**2
        q = (squares <= RANGE**2) / (1 + squares)
        self._q_within_cell = q[:2, :2].copy()
        # Sharing a star among four nodes blurs the force, once on the way in and once out.
        blur = np.outer(np.sinc(np.fft.fftfreq(rows)), np.sinc(np.fft.rfftfreq(cols))) ** 4
        blur = blur.astype(np.float32)
        # An even kernel's spectrum is real, and an odd one's imaginary.
        self._pushes = [1j * fft.rfft2(q**2 * along).imag / blur for along in (x, y)]
        self._q = fft.rfft2(q).real / q.size
        # The half spectrum stands for its mirror image too.
        self._q[:, 1 : (cols + 1) // 2] *= 2

    def repulsion(self, places: np.ndarray) -> tuple[np.ndarray, float]:
        """Σ q² d over the others for each star, and Σ q over all pairs."""
        from scipy import fft

        rows, cols = self._shape
        left, right, across = _between(places.real, self._spacing[0], cols)
        top, bottom, down = _between(places.imag, self._spacing[1], rows)
        corners = [
            (row * cols + col, high * wide)
            for row, high in ((top, 1 - down), (bottom, down))
            for col, wide in ((left, 1 - across), (right, across))
        ]
        density = np.zeros(rows * cols, dtype=np.float32)
        for nodes, shares in corners:
            np.add.at(density, nodes, shares)
        spectrum = fft.rfft2(density.reshape(self._shape))
        field = np.empty(self._shape, dtype=np.complex64)
        field.real, field.imag = (
            fft.irfft2(spectrum * push, self._shape, overwrite_x=True) for push in self._pushes
        )
        pushes = sum(field.take(nodes) * shares for nodes, shares in corners)

        total = (self._q * (spectrum.real**2 + spectrum.imag**2)).sum(dtype=float)
        # Each star has also met itself, spread over the four corners of its cell.
        wide, high = 2 * across * (1 - across), 2 * down * (1 - down)
        own = np.array([1 - high, high]) @ np.array([1 - wide, wide]).T
        return np.asarray(pushes), float(total - (own * self._q_within_cell).sum()) / 2


def _between(places: np.ndarray, spacing: float, nodes: int) -> tuple[np.ndarray, ...]:
    """Along one axis: the nodes before and after each place, and its share of the way."""
    steps = places / np.float32(spacing)
    whole = np.floor(steps)
    before = whole.astype(np.intp)
    before -= before // nodes * nodes
    after = before + 1
    after[after == nodes] = 0
    return before, after, steps - whole
