"""The neighbourhood kernels h(d), for training and for the gradient field."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from somwidgets.checks import check_choice

_FORMULAS: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "gaussian": lambda d, sigma: np.exp(-(d**2) / (2 * sigma**2)),
    "gaussian_variance": lambda d, sigma: np.exp(-(d**2) / (2 * sigma)),
    "cutoff_gaussian": lambda d, sigma: np.exp(-(d**2) / (2 * sigma**2)) * (d <= sigma),
    "bubble": lambda d, sigma: (d <= sigma).astype(float),
    "inverse": lambda d, sigma: np.maximum(1 - d**2 / sigma**2, 0),
    "linear": lambda d, sigma: np.maximum(1 - d / sigma, 0),
}

KERNELS = tuple(_FORMULAS)
#: These never reach zero, and factor into a kernel along x and one along y.
GAUSSIAN_KERNELS = ("gaussian", "gaussian_variance")


def kernel_weights(kernel: str, distance: ArrayLike, sigma: ArrayLike) -> np.ndarray:
    """The weight h(d) that a kernel of radius ``sigma`` gives to a lattice distance."""
    check_choice("kernel", kernel, KERNELS)
    return _FORMULAS[kernel](np.asarray(distance, dtype=float), np.asarray(sigma, dtype=float))
