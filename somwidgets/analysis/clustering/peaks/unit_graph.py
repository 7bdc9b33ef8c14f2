"""Pools the units of a large map, by average linkage on CONN weighed by distance."""

import numpy as np
from scipy import sparse

from somwidgets.analysis.clustering.kmeans import group_means
from somwidgets.analysis.clustering.peaks.row_sample import reduced_rows
from somwidgets.analysis.conn import conn
from somwidgets.analysis.sampling import held_hits, rows_of_groups
from somwidgets.core.mapping import Mapping
from somwidgets.core.search.nearest import Search
from somwidgets.core.space import Space
from somwidgets.core.tally import pair_counts

_ROWS = 10_000
_LEAST_PER_UNIT = 6
_NEIGHBOURS = 4
# A row's third-best unit counts this much beside its second, and its fourth the square of it.
_RUNNER_UP = 0.4
# A link of twice its ends' spacing keeps half its strength, and a longer one next to none.
_HALVED_AT = 2
_FADING = 8
# A unit expects its neighbours within this many times the map's usual number of its radii.
_SLACK = 1.5


def pooled_units(mapping: Mapping, most: int) -> np.ndarray:
    """(units,): up to ``most`` numbers that closely linked units share; -1 without a row held."""
    from scipy.sparse.csgraph import connected_components

    live = np.flatnonzero((held_hits(mapping) > 0) & (mapping.hits > 0))
    pools = np.full(len(mapping.hits), -1)
    pools[live] = np.arange(len(live))
    if len(live) > most:
        pairs = average_linkage(_unit_graph(mapping, live), left=most)
        merged = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=2 * live.shape)
        pools[live] = connected_components(merged, directed=False)[1]
    return pools


def _unit_graph(mapping: Mapping, live: np.ndarray) -> sparse.csr_array:
    """(live, live): symmetric strengths that join all units into one graph.

    With a few rows a unit CONN is noisy, and with fewer it is empty. So the third and fourth
    best units count too, and each unit gets up to one row's worth for its nearest neighbours.
    A rare class on one unit has its second-best unit far away: such links fade.
    """
    count, strengths = len(live), conn(mapping).astype(float)
    ranked = mapping.nearest(4).units
    ranked = ranked if mapping.mapped.all() else ranked[mapping.mapped]
    stands_for = mapping.hits.sum() / max(len(ranked), 1)
    for rank in range(2, ranked.shape[1]):
        pairs = pair_counts(ranked[:, [0, rank]], len(mapping.hits))
        strengths = strengths + (pairs + pairs.T) * (stands_for * _RUNNER_UP ** (rank - 1))

    # A unit between two clusters has its prototype in the gap, but its rows at one's edge.
    rows = rows_of_groups(mapping, mapping.bmu, _ROWS, _LEAST_PER_UNIT)[0]
    points, groups = reduced_rows(mapping, rows), np.searchsorted(live, mapping.bmu[rows])
    centres = group_means(points, groups, np.ones(len(rows)))
    near = Search(centres, Space()).nearest(centres, min(count, _NEIGHBOURS + 1))
    spacing = _spacing(points, groups, centres, near.distances[:, 1:].mean(axis=1))
    start, end = np.repeat(np.arange(count), near.units.shape[1]), near.units.ravel()
    lengths = near.distances.ravel() / np.minimum(spacing[start], spacing[end])
    prior = sparse.csr_array((np.exp(-(lengths**2)), (start, end)), shape=(count, count))

    chain = 1e-6 * sparse.eye_array(count, k=1)
    links = sparse.triu(strengths[live][:, live] + prior + prior.T + chain, k=1).tocoo()
    lengths = _distances(centres, links.row, links.col)
    lengths /= np.minimum(spacing[links.row], spacing[links.col])
    links.data = np.maximum(links.data / (1 + (lengths / _HALVED_AT) ** _FADING), 1e-200)
    return (links + links.T).tocsr()


def _distances(points: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    return np.sqrt(sum((axis[start] - axis[end]) ** 2 for axis in points.T))


def _spacing(
    points: np.ndarray, groups: np.ndarray, centres: np.ndarray, to_neighbours: np.ndarray
) -> np.ndarray:
    """How far off a unit expects its neighbours: nearer than they are, if its rows huddle."""
    counts = np.bincount(groups)
    squares = np.bincount(groups, ((points - centres[groups]) ** 2).sum(axis=1))
    radius = np.sqrt(squares / np.maximum(counts - 1, 1))
    seen = np.maximum(to_neighbours, 1e-9)
    judged = (counts >= 3) & (radius > 0)
    # Neighbours lie about three radii apart in a plane, and less than one in many dimensions.
    usual = np.median(seen[judged] / radius[judged]) if judged.any() else 3.0
    expected = min(_SLACK * usual, 3.0) * radius
    return np.where(counts >= 3, np.clip(expected, seen / 30, seen), seen)


def average_linkage(graph: sparse.csr_array, left: int = 1) -> np.ndarray:
    """(nodes - left, 2): the merges of a connected graph, highest mean strength first.

    A merged group is never closer to a third than the closer of its parts was, so all groups
    that are each other's closest merge in one round. A group goes by one of its nodes.
    """
    count = graph.shape[0]
    name, size, made_at = np.arange(count), np.ones(count), np.full(count, np.inf)
    pairs, means = [np.empty((0, 2), dtype=int)], [np.empty(0)]
    while len(name) > 1:
        links = sparse.triu(graph, k=1).tocoo()
        mean = links.data / (size[links.row] * size[links.col])
        if (np.concatenate(means) > mean.max()).sum() >= count - left:
            break
        order = np.argsort(-mean, kind="stable")
        start, end, place = links.row[order], links.col[order], np.arange(len(order))
        best = np.full(len(name), len(order))
        np.minimum.at(best, np.r_[start, end], np.r_[place, place])
        mutual = (best[start] == place) & (best[end] == place)
        kept, gone = start[mutual], end[mutual]
        # Rounding must not sort a merge before those that made its parts.
        made_at[kept] = np.min([mean[order[mutual]], made_at[kept], made_at[gone]], axis=0)
        pairs.append(np.column_stack([name[kept], name[gone]]))
        means.append(made_at[kept])
        target = np.arange(len(name))
        target[gone] = kept
        alive, target = np.unique(target, return_inverse=True)
        graph = sparse.csr_array(
            (links.data, (target[links.row], target[links.col])), 2 * alive.shape
        )
        graph, size = graph + graph.T, np.bincount(target, size)
        name, made_at = name[alive], made_at[alive]
    return np.concatenate(pairs)[np.argsort(-np.concatenate(means), kind="stable")[: count - left]]
