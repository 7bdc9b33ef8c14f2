"""How well units stand for their rows: quantisation error, distortion, and the worst rows."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from somwidgets.analysis.distances import prototypes_of
from somwidgets.analysis.field.gradient_field import default_sigma
from somwidgets.analysis.marks.wording import against
from somwidgets.analysis.sampling import held_hits, prepared_rows, some_of, unit_weights
from somwidgets.checks import check_positive
from somwidgets.core.mapping import Mapping
from somwidgets.core.smoothing import smooth
from somwidgets.core.som import check_mapping
from somwidgets.parallel import blocks

_BLOCK_VALUES = 1 << 20
_MOST_LISTED = 10
# Of a small table no more than this share is called worst.
_LARGEST_SHARE = 0.1
_ROWS_FOR_MEDIAN = 20_000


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
