"""How well each unit stands for its rows: quantisation error and distortion."""

import numpy as np
from scipy import sparse

from somwidgets.analysis.distances import prototypes_of
from somwidgets.analysis.field.gradient_field import default_sigma
from somwidgets.analysis.sampling import held_hits, prepared_rows, unit_weights
from somwidgets.checks import check_positive
from somwidgets.core.mapping import Mapping
from somwidgets.core.smoothing import smooth
from somwidgets.core.som import check_mapping
from somwidgets.parallel import blocks

_BLOCK_VALUES = 1 << 20


def unit_errors(mapping: Mapping) -> np.ndarray:
    """(units,): the mean distance from a unit to the rows that it wins; NaN without hits."""
    hits, mapped = held_hits(check_mapping(mapping)), mapping.mapped
    total = np.bincount(mapping.bmu[mapped], mapping.errors[mapped], len(hits))
    return total / np.where(hits > 0, hits, np.nan)


def distortion(
    mapping: Mapping, sigma: float | None = None, kernel: str = "gaussian"
) -> np.ndarray:
    """(units,): for each winner, Σ over its rows and all units of h(winner, unit) · d².

    Under the cosine metric 1 - cos, which is already a square, takes the place of d². The
    default radius is that of the gradient field.
    """
    som = check_mapping(mapping).som
    grid, is_sparse = som.grid_, sparse.issparse(mapping.samples.matrix)
    sigma = default_sigma(grid) if sigma is None else check_positive("sigma", sigma)
    prototypes = prototypes_of(som)
    centre = 0 if is_sparse else prototypes.mean(axis=0)
    prototypes = prototypes - centre
    # Σ h ‖x - w‖² = ‖x‖² Σ h - 2 x · Σ h w + Σ h ‖w‖², feature by feature.
    reach = smooth(grid, np.ones((grid.n_units, 1)), kernel, sigma)[:, 0]
    first, second = (smooth(grid, values, kernel, sigma) for values in (prototypes, prototypes**2))
    all_second = second.sum(axis=1)

    total = np.zeros(grid.n_units)
    mapped = np.flatnonzero(mapping.mapped)
    for part in blocks(len(mapped), _BLOCK_VALUES // min(som.codebook_.shape[1], 4096)):
        rows, unit = prepared_rows(mapping, mapped[part]), mapping.bmu[mapped[part]]
        if sparse.issparse(rows):
            cells = rows.tocoo()
            owner = unit[cells.row]
            terms = cells.data * (cells.data * reach[owner] - 2 * first[owner, cells.col])
            each = np.bincount(cells.row, terms, len(unit)) + all_second[unit]
        else:
            rows = rows - centre
            each = np.nansum(rows * (rows * reach[unit, None] - 2 * first[unit]) + second[unit], 1)
        total += np.bincount(unit, each, grid.n_units)
    total *= unit_weights(mapping)
    return (
        som.trained.space.distance(total)
        if som.trained.space.metric == "cosine"
        else np.maximum(total, 0)
    )
