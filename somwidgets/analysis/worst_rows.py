"""The rows that lie furthest from their units, and the feature in which each differs most."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from somwidgets.analysis.marks import against
from somwidgets.analysis.sampling import prepared_rows, some_of
from somwidgets.core.mapping import Mapping

_MOST_LISTED = 10
# Of a small table no more than this share is called worst.
_LARGEST_SHARE = 0.1
_ROWS_FOR_MEDIAN = 20_000


@dataclass(frozen=True)
class Misfit:
    row: int
    #: Its error over the median row's. None where that is 0.
    times_usual: float | None
    #: None where features mean nothing to a reader, as an embedding's do.
    feature: str | None
    #: How it differs there from its unit, such as "512 against 230".
    difference: str


def worst_rows(mapping: Mapping) -> list[Misfit]:
    """The worst first. A row that fits exactly is never among them."""
    mapped = np.flatnonzero(mapping.mapped)
    count = min(_MOST_LISTED, int(np.ceil(_LARGEST_SHARE * len(mapped))))
    if not count:
        return []
    errors = mapping.errors[mapped]
    worst = np.sort(np.argpartition(errors, -count)[-count:])
    worst = worst[np.argsort(-errors[worst], kind="stable")]
    usual = float(np.median(some_of(errors, _ROWS_FOR_MEDIAN)))
    return [
        Misfit(row, float(mapping.errors[row] / usual) if usual else None, *_cause(mapping, row))
        for row in mapped[worst[errors[worst] > 0]].tolist()
    ]


def _cause(mapping: Mapping, row: int) -> tuple[str | None, str]:
    samples, features, trained = mapping.samples, mapping.features, mapping.som.trained
    if sparse.issparse(samples.matrix) or (samples.text is not None and features.names is None):
        return None, ""
    prototype = trained.prototypes[mapping.bmu[row]]
    squares = np.nan_to_num(prepared_rows(mapping, np.array([row]))[0] - prototype) ** 2
    owners = features.owners()
    owner = int(np.bincount(owners, squares).argmax())
    name, places = features.column_names()[owner], np.flatnonzero(owners == owner)
    own = np.asarray(samples.matrix[row], dtype=float)[places]
    usual = trained.space.restore(mapping.som.codebook_[[mapping.bmu[row]]])[0, places]
    for category in features.encoding.categories:
        if category.name == name:
            levels = category.shown_levels
            return name, f"{levels[own.argmax()]} against mostly {levels[usual.argmax()]}"
    if trained.space.metric == "cosine":
        # A unit has only a direction, and no values to hold the row's against.
        return name, ""
    return name, against(float(own[0]), float(usual[0]))
