"""Small example data, generated or taken from installed packages. Nothing is downloaded."""

from somwidgets.datasets.docstrings import scipy_doc_links, scipy_docs
from somwidgets.datasets.images import SpectralImage, spectral_image
from somwidgets.datasets.shapes import chainlink, gaussian_clusters
from somwidgets.datasets.tables import digits, iris, wine

__all__ = [
    "SpectralImage",
    "chainlink",
    "digits",
    "gaussian_clusters",
    "iris",
    "scipy_doc_links",
    "scipy_docs",
    "spectral_image",
    "wine",
]
