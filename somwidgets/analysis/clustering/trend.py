"""Whether data with no clusters still has a direction along which slices mean something."""

import numpy as np
from scipy import sparse, special, stats

from somwidgets.analysis.sampling import prepared_rows, some_of
from somwidgets.core.mapping import Mapping

_MOST_ROWS, _MOST_FEATURES = 2000, 200
# How far beyond what chance gives the strongest direction must be.
_MARGIN = 1.25
# A pair of features counts from this correlation on, if chance gives any such pair so rarely.
_WEAKEST, _BY_CHANCE = 0.25, 0.001


def has_trend(mapping: Mapping) -> bool:
    """Whether the features go together more than independent ones would by chance.

    Ranks are compared, so that skew and outliers hide nothing.
    """
    if mapping.samples.has_terms:
        return True
    rows = some_of(np.flatnonzero(mapping.mapped), _MOST_ROWS)
    # A category's levels exclude each other, so one stands for them all.
    firsts = np.unique(mapping.features.owners(), return_index=True)[1]
    values = prepared_rows(mapping, rows)[:, some_of(firsts, _MOST_FEATURES)]
    values = values.toarray() if sparse.issparse(values) else values
    values = values[
        :, np.fmax.reduce(values, initial=-np.inf) > np.fmin.reduce(values, initial=np.inf)
    ]
    if values.shape[1] < 2:
        return False
    ranks = stats.rankdata(values, axis=0, nan_policy="omit")
    return _many_go_together(ranks) or _two_go_together(ranks)


def _correlations(values: np.ndarray) -> np.ndarray:
    centred = np.nan_to_num(values - np.nanmean(values, axis=0))
    directions = centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-6)
    return directions.T @ directions


def _many_go_together(ranks: np.ndarray) -> bool:
    """For independent features, the largest eigenvalue of their correlations is about
    (1 + √(features / rows))², after Marchenko and Pastur.
    """
    rows, width = ranks.shape
    by_chance = (1 + np.sqrt(width / rows)) ** 2
    return bool(np.linalg.eigvalsh(_correlations(ranks))[-1] > _MARGIN * by_chance)


def _two_go_together(ranks: np.ndarray) -> bool:
    """By Fisher's z. A rank's distance from the middle is compared too, for arcs and rings."""
    width, present = ranks.shape[1], (~np.isnan(ranks)).astype(float)
    folded = np.abs(ranks - np.nanmean(ranks, axis=0))
    strengths = np.abs(_correlations(np.hstack([ranks, folded])))
    strengths = strengths.reshape(2, width, 2, width).max(axis=(0, 2))
    np.fill_diagonal(strengths, 0)
    z = np.arctanh(np.minimum(strengths, 0.9999)) * np.sqrt(np.maximum(present.T @ present - 3, 0))
    # Each pair is compared in four ways, on two sides.
    least = -special.ndtri(_BY_CHANCE / (4 * width * (width - 1)))
    return bool(((strengths >= _WEAKEST) & (z > least)).any())
