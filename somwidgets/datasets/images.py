"""Six-band images like the two of Taşdemir and Merényi's CONN paper."""

from dataclasses import dataclass

import numpy as np

_SIDE = 128
_NOISE = 0.1

# Each class's mean in the six bands. The first eight are in both images.
_COMMON = {
    "A": (0.20, 0.32, 0.18, 0.85, 0.55, 0.25),
    "B": (0.42, 0.32, 0.22, 0.14, 0.10, 0.08),
    "C": (0.28, 0.38, 0.50, 0.62, 0.78, 0.70),
    "D": (0.75, 0.78, 0.72, 0.55, 0.22, 0.15),
    "E": (0.22, 0.62, 0.70, 0.30, 0.18, 0.55),
    "F": (0.70, 0.30, 0.20, 0.35, 0.68, 0.60),
    "G": (0.12, 0.16, 0.14, 0.42, 0.20, 0.52),
    "H": (0.58, 0.22, 0.66, 0.70, 0.25, 0.48),
}
_FURTHER = {
    "I": (0.15, 0.70, 0.25, 0.22, 0.66, 0.18),
    "J": (0.14, 0.20, 0.68, 0.24, 0.56, 0.16),
    "K": (0.72, 0.66, 0.18, 0.20, 0.20, 0.62),
    "L": (0.18, 0.74, 0.24, 0.74, 0.16, 0.62),
    "M": (0.70, 0.62, 0.62, 0.16, 0.72, 0.22),
    "N": (0.16, 0.42, 0.66, 0.74, 0.14, 0.12),
    "O": (0.74, 0.50, 0.16, 0.72, 0.26, 0.14),
    "P": (0.16, 0.30, 0.28, 0.12, 0.62, 0.76),
}
_RARE_AND_DISTINCT = {
    "R": (0.95, 0.10, 0.90, 0.10, 0.90, 0.10),
    "T": (0.10, 0.95, 0.10, 0.15, 0.95, 0.90),
    "Y": (0.90, 0.95, 0.10, 0.95, 0.85, 0.10),
}
# These follow A, D, G and J, but for two bands.
_RARE_AND_ALIKE = {
    "Q": (0.20, 0.32, 0.62, 0.85, 0.90, 0.25),
    "R": (0.75, 0.78, 0.72, 0.55, 0.60, 0.68),
    "S": (0.12, 0.16, 0.56, 0.42, 0.20, 0.90),
    "T": (0.60, 0.20, 0.68, 0.24, 0.20, 0.16),
}
# Top, left, height and width of the rare classes' patches.
_PATCHES = {
    "Q": (18, 86, 10, 10),
    "R": (40, 30, 4, 4),
    "S": (100, 22, 8, 16),
    "T": (78, 92, 8, 8),
    "Y": (100, 22, 8, 16),
}


@dataclass(frozen=True, eq=False)
class SpectralImage:
    """An image and its true classes.

    Attributes
    ----------
    cube : ndarray of shape (128, 128, 6)
        Each pixel's six bands.
    classes : ndarray of shape (128, 128)
        Each pixel's class, as a place in ``names``.
    names : tuple of str
        A letter for each class. The rare ones come last.
    """

    cube: np.ndarray
    classes: np.ndarray
    names: tuple[str, ...]


def spectral_image(classes: int = 11, random_state: int | None = 0) -> SpectralImage:
    """A patchwork of fields, each pixel its class's signature with 10% Gaussian noise.

    Parameters
    ----------
    classes : 11 or 20
        Of 11 classes, R, T and Y are rare and unlike the rest. Of 20, Q, R, S and T are rare and
        each resembles a common class. R has 16 pixels, and A to H are the same in both.
    random_state : int, optional
        Seeds the noise, whose deviation is a tenth of each value. The layout is fixed.
    """
    if classes not in (11, 20):
        raise ValueError(f"classes must be 11 or 20, not {classes!r}.")
    common = _COMMON if classes == 11 else _COMMON | _FURTHER
    signatures = common | (_RARE_AND_DISTINCT if classes == 11 else _RARE_AND_ALIKE)
    names, layout = tuple(signatures), _fields(len(common))
    for name in names[len(common) :]:
        top, left, height, width = _PATCHES[name]
        layout[top : top + height, left : left + width] = names.index(name)
    means = np.array(list(signatures.values()))[layout]
    noise = np.random.default_rng(random_state).normal(0, _NOISE, means.shape)
    return SpectralImage(means * (1 + noise), layout, names)


def _fields(count: int) -> np.ndarray:
    """Regions with gently winding borders, around seeds spread like a sunflower's."""
    y, x = np.mgrid[:_SIDE, :_SIDE] / (_SIDE - 1) - 0.5
    place = x + 0.025 * np.sin(13 * y) + 1j * (y + 0.025 * np.sin(11 * x + 1))
    turn = np.arange(count)
    seeds = 0.54 * np.sqrt((turn + 0.5) / count) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * turn)
    return np.abs(place[..., None] - seeds).argmin(axis=-1)
