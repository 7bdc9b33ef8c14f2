"""The smoothed data histogram (Pampalk, Rauber and Merkl)."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from somwidgets.analysis.distances import RANKED_VALUES, smallest
from somwidgets.analysis.sampling import prepared_rows, row_weights, stratified_rows
from somwidgets.checks import check_count
from somwidgets.core.mapping import Mapping
from somwidgets.core.search.scores import DenseScores, SparseScores, chunks
from somwidgets.core.som import check_mapping
from somwidgets.parallel import blocks

_SAMPLE_ROWS = 20_000
# Rows with more features than this, such as texts, are slow to search.
_WIDE = 200
_WIDE_SAMPLE_ROWS = 4000
_BLOCK_VALUES = 1 << 21


def smoothed_histogram(mapping: Mapping, spread: int = 3) -> np.ndarray:
    """A hit histogram in which each row shares its vote among its nearest units.

    Parameters
    ----------
    spread : int
        The number s of units that a row votes for, at most all. Its r-th nearest, from r = 0,
        gets (s - r) / (s (s + 1) / 2). With 1 this is the hit histogram.

    Returns
    -------
    ndarray of shape (units,)
        It adds up to the number of mapped rows.

    References
    ----------
    E. Pampalk, A. Rauber and D. Merkl, "Using smoothed data histograms for cluster
    visualization in Self-Organizing Maps".
    """
    return smoothed_histograms(mapping, [spread], sample=len(check_mapping(mapping)))[0]


def smoothed_histograms(
    mapping: Mapping, spreads: Iterable[int], *, sample: int | None = None
) -> np.ndarray:
    """(spreads, units): the smoothed histogram at several spreads, from one search.

    The ranks that the mapping already knows count every row. Later ranks are estimated from
    about ``sample`` rows, drawn unit by unit and scaled by the hits.
    """
    n_units = check_mapping(mapping).som.grid_.n_units
    sizes = np.array([min(check_count("spread", spread), n_units) for spread in spreads], int)
    depth = int(sizes.max(initial=1))
    votes = np.maximum(sizes[:, None] - np.arange(depth), 0) / (sizes * (sizes + 1) / 2)[:, None]

    known = mapping.nearest(depth, search=False).units
    histograms = np.zeros((len(sizes), n_units))
    weights = row_weights(mapping)
    for rank, units in enumerate(known.T):
        histograms += np.outer(votes[:, rank], np.bincount(units + 1, weights, n_units + 1)[1:])
    if depth > known.shape[1]:
        if sample is None:
            sample = _WIDE_SAMPLE_ROWS if mapping.som.codebook_.shape[1] > _WIDE else _SAMPLE_ROWS
        later = slice(known.shape[1], depth)
        histograms += votes[:, later] @ _rank_counts(mapping, later, sample)
    return histograms


def _rank_counts(mapping: Mapping, ranks: slice, sample: int) -> np.ndarray:
    """(ranks, units): how many rows have this unit at that rank."""
    som = mapping.som
    search = som.trained.search()
    rows, weights = stratified_rows(mapping, sample)
    counts = np.zeros((ranks.stop - ranks.start, search.n_units))
    parts = blocks(len(rows), _BLOCK_VALUES // max(search.n_units, min(search.n_features, 4096)))

    is_estimate = len(rows) < np.count_nonzero(mapping.mapped)
    dense, of_sparse = DenseScores(search.prototypes), SparseScores(search.prototypes)

    def nearest(part: slice) -> np.ndarray:
        prepared = prepared_rows(mapping, rows[part])
        if not is_estimate:
            return search.nearest(prepared, ranks.stop).units[:, ranks]
        # For an estimate, the order that float32 sees is good enough.
        with np.errstate(over="ignore", invalid="ignore"):
            if sparse.issparse(prepared):
                costs = (-scores for _, scores in of_sparse.chunks(prepared, RANKED_VALUES))
            else:
                inputs, has_gaps = dense.inputs(prepared)
                costs = (one for _, one in chunks(-inputs, dense.weights(has_gaps), RANKED_VALUES))
            return np.vstack([smallest(one, ranks.stop)[:, ranks] for one in costs])

    with som.trained.workers("Histogram") as pool:
        pool.total += len(rows)
        for part, found in zip(parts, pool.map(nearest, parts), strict=True):
            for rank, units in enumerate(found.T):
                np.add.at(counts[rank], units, weights[part])
            pool.advance(len(found))
    return counts
