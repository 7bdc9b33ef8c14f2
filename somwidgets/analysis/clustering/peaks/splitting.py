"""From the top down: mixtures find the valleys that links miss, and slice where there are none."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from somwidgets.analysis.clustering.peaks.cells import Cells
from somwidgets.analysis.clustering.peaks.mixture import mixture_shares
from somwidgets.analysis.clustering.peaks.valleys import CLEAR_VALLEY, discriminant, valley_evidence

Pair = tuple[np.ndarray, np.ndarray]

# Few splits remove this share of all variance, so chance seldom shows a valley at one of them, and
# less evidence will do. So it will in thin data, where the border's spacing must confirm it.
_MAJOR_SHARE = 0.1
_MAJOR_VALLEY = 5.5
# Parts that touch are a ripple if their squared distance is under this share of all variance.
_RIPPLE = 0.05
_FEWEST_ROWS = 5
# The depth and reach of `valley_evidence`. Coarse features make steps in density, which a mixture
# seeks out: there a valley must be deeper, and one steep side proves nothing.
_VALLEY = (0.9, 0.8)
_STEPPED_VALLEY = (0.8, 0.8, 0.0)
# A group is hollow if no row is nearer to its mean than this share of the mean squared distance.
_EMPTY_MIDDLE = 0.05
# Groups bend if they touch this much further from their axis, squared, than their rows lie.
_BENT = 1.5
# In thin data a valley's rows must lie this much further apart than those of its peaks.
_SPARSE_BORDER = 1.4
# A border that cuts less than this share of another's links is the better one.
_CLEANER = 0.5
# Groups touch if they share this much of the smaller one's links.
_TOUCHING = 0.002
# Mixtures start from k-means, and from the best linked stretches: more of them for more rows.
_STARTS = 5
_ROWS_PER_START = 500
_SMALLEST_START = 0.04
# A border with this normalised cut is broad.
_BROAD = 0.02
# With less evidence than this, a part and its neighbour across a broad border are one.
_NO_VALLEY = CLEAR_VALLEY / 2
# Below this, a smaller normalised cut does not make a slice more urgent.
_LEAST_CUT = 0.01
# Where the cells allow it, a slice has this share of its group, and this of the mean cluster.
_SMALLEST_SLICE = 0.15
_LEAST_OF_MEAN = 0.25
# A slice of fewer rows than this is left to k-means.
_FEWEST_FITTED = 50
_KMEANS_STEPS = 10


def split_at_valleys(
    cells: Cells, groups: list[np.ndarray], places: np.ndarray
) -> list[np.ndarray]:
    """The groups, split for as long as a mixture shows a clear valley, with settled borders.

    ``places`` is the cells' order from merging them.
    """
    waiting, whole, groups = groups[::-1], {group.tobytes() for group in groups}, []
    while waiting:
        group = waiting.pop()
        if halves := _valley_split(cells, group, places):
            waiting += halves
        else:
            groups.append(group)
    return _settled(cells, groups, [group.tobytes() not in whole for group in groups])


def slices(cells: Cells, groups: list[np.ndarray], places: np.ndarray) -> Iterator[Pair]:
    """Splits of the groups and of their parts, first the most variance for the fewest links."""
    offers: list[tuple[float, np.ndarray, np.ndarray]] = []
    for k in range(len(groups) + 1, len(cells) + 1):
        for group in (group for group in groups if len(group) > 1):
            side = _kmeans(cells, group, 2) > 0
            halves = group[~side], group[side]
            gain = 0.0
            if side.any():
                gain = ward_cost(cells, *halves) / (cells.normalised_cut(*halves) + _LEAST_CUT)
            offers.append((gain, group, side))
        # A few outliers have much variance and few links, and must wait.
        smallest = _LEAST_OF_MEAN * cells.sizes.sum() / k
        ranks = [(cells.sizes[group].sum() >= 2 * smallest, gain) for gain, group, _ in offers]
        _, group, side = offers.pop(ranks.index(max(ranks)))
        least = np.clip(smallest / cells.sizes[group].sum(), _SMALLEST_SLICE, 1 / 3)
        halves = _slice(cells, group, side, places, least)
        yield halves
        groups = list(halves)


def ward_cost(cells: Cells, first: np.ndarray, second: np.ndarray) -> float:
    """What joining two groups adds to the sum of squares."""
    sizes = cells.sizes[first], cells.sizes[second]
    step = sizes[0] @ cells.deskewed_centres[first] / sizes[0].sum()
    step -= sizes[1] @ cells.deskewed_centres[second] / sizes[1].sum()
    return float(step @ step / (1 / sizes[0].sum() + 1 / sizes[1].sum()))


def _valley_split(cells: Cells, group: np.ndarray, places: np.ndarray) -> Pair | None:
    # Along a curve a straight line is no guide.
    if len(group) < 2 or cells.is_curve(group):
        return None
    thirds = _kmeans(cells, group, 3)
    count = min(2 + len(cells.rows(group)) // _ROWS_PER_START, _STARTS)
    sections = islice(_sections(cells, group, places, _SMALLEST_START), count)
    starts = [*sections, *(thirds == np.unique(thirds)[:, None])]
    rows, shares, sides = _mixtures(cells, group, np.array(starts))
    best, most = None, _MAJOR_VALLEY
    # Starts often end in the same halves.
    distinct = {((row > 0.5) ^ (row[0] > 0.5)).tobytes(): at for at, row in enumerate(shares)}
    for share, side in ((shares[at], sides[at]) for at in distinct.values()):
        evidence = _evidence(cells, rows, share > 0.5) if side.any() and not side.all() else 0
        if evidence < most:
            continue
        halves = group[~side], group[side]
        if evidence >= _evidence_needed(cells, *halves) and _is_real(cells, *halves):
            best, most = halves, evidence
    return best


def _evidence_needed(cells: Cells, first: np.ndarray, second: np.ndarray) -> float:
    """Less for a split that matters to the whole data, and no amount for a mere ripple."""
    if cells.is_thin(np.r_[first, second]):
        return _MAJOR_VALLEY
    points, weights = cells.sample.deskewed, cells.sample.weights
    squares = (weights @ (points - weights @ points / weights.sum()) ** 2).sum()
    removed = ward_cost(cells, first, second)
    if removed >= _MAJOR_SHARE * squares:
        return _MAJOR_VALLEY
    squared_distance = removed * (1 / cells.sizes[first].sum() + 1 / cells.sizes[second].sum())
    is_near = squared_distance < _RIPPLE * squares / weights.sum()
    return np.inf if is_near and cells.normalised_cut(first, second) > _BROAD else CLEAR_VALLEY


def _evidence(cells: Cells, rows: np.ndarray, is_second: np.ndarray) -> float:
    """The evidence of a valley on the line between two sets of rows."""
    count, sample = int((~is_second).sum()), cells.sample
    if min(count, len(rows) - count) < _FEWEST_ROWS:
        return 0.0
    rows = np.r_[rows[~is_second], rows[is_second]]
    points, weights, rounding = sample.deskewed[rows], sample.weights[rows], sample.rounding
    if rounding and rounding.steps.all():
        # Fisher's line would follow the noise of spreading.
        step = points[count:].mean(axis=0) - points[:count].mean(axis=0)
        line = points @ step + rounding.relief(rows, step)
        line -= np.sort(line)[count - 1 : count + 1].mean()
    else:
        line = discriminant(points, np.arange(count), np.arange(count, len(rows)), count)
    is_stepped = rounding is not None and rounding.steps.any()
    return valley_evidence(line, weights, *(_STEPPED_VALLEY if is_stepped else _VALLEY))


def _is_real(cells: Cells, first: np.ndarray, second: np.ndarray) -> bool:
    """Whether a valley on a straight line is one in the data too, and not the shadow of a bend."""
    links = cells.links[np.ix_(first, second)]
    sides = [cells.sample.points[cells.rows(side)] for side in (first, second)]
    if cells.is_thin(np.r_[first, second]):
        from_means = (((side - side.mean(axis=0)) ** 2).sum(axis=1) for side in sides)
        is_hollow = any(squares.min() > _EMPTY_MIDDLE * squares.mean() for squares in from_means)
        if is_hollow or (links.sum() >= 1 and cells.border_spacing(first, second) < _SPARSE_BORDER):
            return False
    if links.sum() < 1:
        return True
    a, b = np.nonzero(links)
    contacts = (cells.centres[first[a]] + cells.centres[second[b]]) / 2
    start, end = (side.mean(axis=0) for side in sides)
    offsets = np.vstack([contacts, *sides]) - start
    axis = (end - start) / (np.linalg.norm(end - start) + 1e-300)
    aside = (offsets**2).sum(axis=1) - (offsets @ axis) ** 2
    at_border = np.average(aside[: len(a)], weights=links[a, b])
    return bool(at_border < _BENT * aside[len(a) :].mean() + 1e-12)


def _settled(cells: Cells, groups: list[np.ndarray], is_part: list[bool]) -> list[np.ndarray]:
    """The groups, with the border of each two that touch where a mixture puts it.

    A part that was split off may belong to a neighbour. If it shows no valley to one, they join.
    """
    volumes = np.array([cells.volumes[group].sum() for group in groups])
    touching = cells.links_between(groups) > _TOUCHING * np.minimum.outer(volumes, volumes)
    for a, b in np.argwhere(np.triu(touching)):
        both = np.r_[groups[a], groups[b]]
        if not (len(groups[a]) and len(groups[b])):
            continue
        rows, (share,), (side,) = _mixtures(cells, both, np.isin(both, groups[b])[None])
        if (
            (is_part[a] or is_part[b])
            and cells.normalised_cut(groups[a], groups[b]) > _BROAD
            and _evidence(cells, rows, share > 0.5) < _NO_VALLEY
            and _evidence(cells, rows, np.isin(cells.of_row[rows], groups[b])) < _NO_VALLEY
        ):
            groups[a], groups[b] = both, both[:0]
        elif side.any() and not side.all():
            groups[a], groups[b] = _better(cells, (both[~side], both[side]), (groups[a], groups[b]))
    return [group for group in groups if len(group)]


def _slice(
    cells: Cells, group: np.ndarray, start: np.ndarray, places: np.ndarray, least: float
) -> Pair:
    """The first with ``least`` on each side, of a mixture's halves, ``start`` and the links'."""
    section = next(_sections(cells, group, places, least))
    sides = [start, section]
    if start.any() and len(cells.rows(group)) >= _FEWEST_FITTED:
        sides.insert(0, _mixtures(cells, group, start[None])[2][0])
    shares = [np.average(side, weights=cells.sizes[group]) for side in sides]
    balanced = (at for at, share in enumerate(shares) if min(share, 1 - share) >= least)
    side = sides[next(balanced, -1)]
    return _better(cells, (group[~side], group[side]), (group[~section], group[section]))


def _better(cells: Cells, by_mixture: Pair, by_links: Pair) -> Pair:
    """The mixture's halves, unless the links know a much cleaner border, as in a curved shape."""
    is_cleaner = cells.normalised_cut(*by_links) < _CLEANER * cells.normalised_cut(*by_mixture)
    return by_links if is_cleaner else by_mixture


def _mixtures(
    cells: Cells, group: np.ndarray, starts: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The group's rows, and from each start their shares and the side that each cell takes."""
    rows, place = cells.rows(group), np.empty(len(cells), dtype=np.intp)
    place[group] = np.arange(len(group))
    own, sample = place[cells.of_row[rows]], cells.sample
    # The variance of a coarse feature is mostly that of spreading, and tells no groups apart.
    tied = sample.rounding is not None and bool(sample.rounding.steps.any())
    shares = mixture_shares(sample.deskewed[rows], sample.weights[rows], starts[:, own], tied=tied)
    return rows, shares, np.array([np.bincount(own, share - 0.5) > 0 for share in shares])


def _sections(
    cells: Cells, group: np.ndarray, places: np.ndarray, least: float
) -> Iterator[np.ndarray]:
    """(group,) masks: stretches along the order of merging, by their normalised cut to the rest.

    They do not overlap, and where possible either side has ``least`` of the rows.
    """
    order = np.argsort(places[group])
    links = cells.links[np.ix_(group[order], group[order])]
    sums = np.pad(links.cumsum(axis=0).cumsum(axis=1), (1, 0))
    before = np.r_[0, np.cumsum(cells.sizes[group[order]])] / cells.sizes[group].sum()
    # A stretch that runs to the end is the other side of one from the start.
    start, end = np.triu_indices(len(group), k=1)
    inside = sums[end, end] - 2 * sums[start, end] + sums[start, start]
    cuts, share = sums[end, -1] - sums[start, -1] - inside, before[end] - before[start]
    lacking = np.maximum(least - np.minimum(share, 1 - share), 0)
    scores = np.maximum(cuts, 1e-9) / np.maximum(share * (1 - share), 1e-12) + 1e12 * lacking
    rank = np.argsort(order)
    while np.isfinite(scores[best := scores.argmin()]):
        side = (rank >= start[best]) & (rank < end[best])
        yield side
        low, high = start[best], end[best]
        if low == 0 and share[best] > 0.5:
            low, high = high, len(group)
        scores[((start < high) & (end > low)) | (end == low) & (start == 0)] = np.inf
        scores[best] = np.inf


def _kmeans(cells: Cells, group: np.ndarray, k: int) -> np.ndarray:
    """(group,): up to k labels from 0, by weighted k-means from equal parts of the longest axis."""
    sizes, centres = cells.sizes[group], cells.deskewed_centres[group]
    centres = centres - sizes @ centres / sizes.sum()
    order = np.argsort(centres @ np.linalg.eigh((centres.T * sizes) @ centres)[1][:, -1])
    labels = np.empty(len(group), dtype=np.intp)
    labels[order] = k * (np.cumsum(sizes[order]) - sizes[order] / 2) / sizes.sum()
    for _ in range(_KMEANS_STEPS):
        members = (labels == np.unique(labels)[:, None]) * sizes
        means = members @ centres / members.sum(axis=1)[:, None]
        before, labels = labels, ((means**2).sum(axis=1) - 2 * centres @ means.T).argmin(axis=1)
        if np.array_equal(before, labels):
            break
    return np.unique(labels, return_inverse=True)[1]
