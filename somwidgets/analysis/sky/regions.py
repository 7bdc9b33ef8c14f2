"""Nested regions of a map, each a patch of similar units, at a few levels of detail."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from somwidgets.analysis.distances import Targets
from somwidgets.core.mapping import Mapping

#: The regions at each level.
REGION_COUNTS = (12, 36, 108, 324)
_LEAST_ROWS = 5
_MOST_PATCHES = 2500
_DIMENSIONS = 24


@dataclass(frozen=True)
class Patches:
    """The units with hits, pooled into squares where there are too many to cluster."""

    #: (units,): each unit's patch, or -1 without hits.
    of_unit: np.ndarray
    hits: np.ndarray
    #: (patches, 2)
    places: np.ndarray
    #: (patches, a few): the prototypes on their main axes.
    traits: np.ndarray
    #: (2,): the way once round a toroid. None on a map with edges.
    period: np.ndarray | None


def group_sums(
    group: np.ndarray, count: int, weights: np.ndarray | None = None
) -> sparse.csr_array:
    """(count, members): a product with this adds up the members of each group."""
    weights = np.ones(len(group)) if weights is None else weights
    return sparse.csc_array(
        (weights, group, np.arange(len(group) + 1)), (count, len(group))
    ).tocsr()


def patches_of(mapping: Mapping) -> Patches:
    som, used = mapping.som, np.flatnonzero(mapping.hits)
    row, col = np.divmod(used, som.grid_.shape[1])
    side, patch = 1, np.arange(len(used))
    while patch.max() >= _MOST_PATCHES:
        side += 1
        patch = np.unique(row // side * som.grid_.shape[1] + col // side, return_inverse=True)[1]
    hits = np.bincount(patch, mapping.hits[used])
    mean = group_sums(patch, len(hits), mapping.hits[used] / hits[patch])
    of_unit = np.full(som.grid_.n_units, -1)
    of_unit[used] = patch
    traits = mean @ _reduced(som.trained.space.prototypes(som.codebook_[used]))
    period = som.grid_.period if som.grid_.toroid else None
    return Patches(of_unit, hits, mean @ som.grid_.positions[used], traits, period)


def _reduced(prototypes: np.ndarray) -> np.ndarray:
    """Centred prototypes, in about their first principal components where they have many."""
    centred = prototypes - prototypes.mean(axis=0)
    if min(centred.shape) <= _DIMENSIONS:
        return centred
    centred = (centred / (max(centred.max(), -centred.min()) or 1)).astype(np.float32)
    mixture = np.random.default_rng(0).standard_normal((len(centred), _DIMENSIONS), np.float32)
    basis = np.linalg.qr(centred.T @ (centred @ (centred.T @ mixture)))[0]
    return centred @ basis


def nested_regions(patches: Patches, rows: int) -> list[np.ndarray]:
    """Each patch's region at every level that ``rows`` rows of evidence support, coarsest first."""
    from scipy.cluster import hierarchy
    from scipy.spatial.distance import squareform

    most = min(len(patches.hits), rows // _LEAST_ROWS)
    if most < 2:
        return [np.zeros(len(patches.hits), dtype=np.intp)]
    counts = [min(REGION_COUNTS[0], most)]
    for count in REGION_COUNTS[1:]:
        # Names for the finest regions are noise unless each has a fair number of rows.
        if most >= 2 * counts[-1] and (len(counts) == 1 or rows >= 2 * _LEAST_ROWS * count):
            counts.append(min(count, most))

    def standardised(values: np.ndarray) -> np.ndarray:
        return values / (np.sqrt(values.var(axis=0).sum()) or 1)

    # Position on the map counts as much as similarity, which keeps a region in one piece.
    places = patches.places
    if patches.period is not None:  # Each side becomes a circle, so that the seam parts nothing.
        circles = np.exp(2j * np.pi * places / patches.period) * patches.period
        places = np.hstack([circles.real, circles.imag])
    points = np.hstack([standardised(places), standardised(patches.traits)])
    squares = squareform(Targets(points).squares(points), checks=False)
    tree = hierarchy.linkage(np.sqrt(squares, out=squares), "ward")
    return [hierarchy.fcluster(tree, count, "maxclust").astype(np.intp) - 1 for count in counts]


def joined(patches: Patches, region: np.ndarray, kind: np.ndarray) -> np.ndarray:
    """The regions after those of one kind that lie side by side have merged. -1 is no kind."""
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    spacing = np.sqrt(len(patches.of_unit) / len(patches.hits))
    tree = KDTree(patches.places - patches.places.min(axis=0), boxsize=patches.period)
    first, second = region[tree.query_pairs(2 * spacing, output_type="ndarray").T]
    same = (kind[first] == kind[second]) & (kind[first] >= 0)
    touching = np.zeros((len(kind), len(kind)), dtype=bool)
    touching[first[same], second[same]] = True
    return connected_components(touching, directed=False)[1][region]


def densest_places(patches: Patches, region: np.ndarray) -> np.ndarray:
    """(regions, 2): where each region's rows crowd, by mean shift from a full, central patch."""
    add_up, period = group_sums(region, region.max() + 1), patches.period

    def mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return (add_up @ (values * weights[:, None])) / (add_up @ weights)[:, None]

    def ways(centres: np.ndarray) -> np.ndarray:
        direct = patches.places - centres[region]
        return direct if period is None else direct - period * np.rint(direct / period)

    def squares(centres: np.ndarray) -> np.ndarray:
        return (ways(centres) ** 2).sum(axis=1)

    if period is None:
        middles = mean(patches.places, patches.hits)
    else:
        turn = 2 * np.pi / period
        middles = np.angle(mean(np.exp(1j * turn * patches.places), patches.hits)) / turn
    from_middle = squares(middles)
    variance = np.maximum(mean(from_middle[:, None], patches.hits)[region, 0], 0.25)
    order = np.lexsort((-patches.hits * np.exp(-from_middle / variance), region))
    centres = patches.places[order[np.unique(region[order], return_index=True)[1]]]
    for _ in range(5):
        centres += mean(ways(centres), patches.hits * np.exp(-2 * squares(centres) / variance))
    if period is None:
        return centres
    low, high = patches.places.min(axis=0), patches.places.max(axis=0)
    return np.clip(centres - period * np.rint((centres - (low + high) / 2) / period), low, high)
