"""Whether data with no clusters still has a direction along which slices mean something."""

import numpy as np
from scipy import sparse

from somwidgets.analysis.sampling import prepared_rows, some_of
from somwidgets.core.mapping import Mapping

_MOST_ROWS, _MOST_FEATURES = 2000, 200
# How far beyond what chance gives the strongest direction must be.
_MARGIN = 1.25


def has_trend(mapping: Mapping) -> bool:
    """Whether the features go together more than independent ones would by chance.

    For independent features, the largest eigenvalue of their correlations is about
    (1 + √(features / rows))², after Marchenko and Pastur.
    """
    if mapping.samples.has_terms:
        return True
    rows = some_of(np.flatnonzero(mapping.mapped), _MOST_ROWS)
    # A category's levels exclude each other, so one stands for them all.
    firsts = np.unique(mapping.features.owners(), return_index=True)[1]
    values = prepared_rows(mapping, rows)[:, some_of(firsts, _MOST_FEATURES)]
    values = values.toarray() if sparse.issparse(values) else values
    present = ~np.isnan(values)
    means = np.nansum(values, axis=0) / np.maximum(present.sum(axis=0), 1)
    centred = np.where(present, values - means, 0)
    lengths = np.linalg.norm(centred, axis=0)
    directions = centred[:, lengths > 0] / lengths[lengths > 0]
    if directions.shape[1] < 2:
        return False
    by_chance = (1 + np.sqrt(directions.shape[1] / len(rows))) ** 2
    return bool(np.linalg.eigvalsh(directions.T @ directions)[-1] > _MARGIN * by_chance)
