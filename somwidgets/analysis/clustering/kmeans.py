"""k-means on the prototypes for a run of k, and the choice of k for compact clusters."""

import warnings

import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

from somwidgets.analysis.clustering.merge_tree import MergeTree

# Up to this k each clustering takes its numbers from the one before, and beyond it from this one.
_LONGEST_CHAIN = 60


def group_means(values: np.ndarray, labels: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """(k, features): each group's weighted mean, or 0 for a group with no weight."""
    members = sparse.csr_array((weights.astype(float), (labels, np.arange(len(labels)))))
    total = members.sum(axis=1)
    return (members @ values) / np.where(total > 0, total, 1)[:, None]


def kmeans_labelings(
    prototypes: np.ndarray, ward: MergeTree, ks: np.ndarray, random_state: int
) -> np.ndarray:
    """(len(ks), units): for each k the better of a start at Ward's clusters and a random one."""
    from sklearn.cluster import KMeans
    from sklearn.exceptions import ConvergenceWarning

    needed = np.union1d(np.arange(1, min(ks.max(), _LONGEST_CHAIN) + 1), ks)
    points = prototypes - prototypes.mean(axis=0, dtype=np.float64)
    labelings = {1: np.zeros(len(points), dtype=np.intp)}
    # One thread is faster at this size, and adds up in one order.
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        for k, start in zip(needed[1:].tolist(), ward.cuts(needed[1:]), strict=True):
            starts = (group_means(points, start, np.ones(len(points))), "k-means++")
            fits = [KMeans(k, init=at, n_init=1, random_state=random_state) for at in starts]
            labels = min((fit.fit(points) for fit in fits), key=lambda fit: fit.inertia_).labels_
            if len(np.unique(labels)) < k:  # Prototypes that differ by rounding only.
                labels = start
            labelings[k] = _renumbered(labels, labelings[min(k - 1, _LONGEST_CHAIN)])
    return np.array([labelings[k] for k in ks])


def _renumbered(labels: np.ndarray, before: np.ndarray) -> np.ndarray:
    """The same clusters, numbered so that as many units as possible keep their number."""
    from scipy.optimize import linear_sum_assignment

    overlap = np.zeros((before.max() + 1, labels.max() + 1))
    np.add.at(overlap, (before, labels), 1)
    heirs = linear_sum_assignment(overlap, maximize=True)[1]
    return np.argsort(np.r_[heirs, np.setdiff1d(np.arange(labels.max() + 1), heirs)])[labels]


def best_silhouette(prototypes: np.ndarray, hits: np.ndarray, labelings: np.ndarray) -> int:
    """The k, of labelings for k = 1, 2, …, at which the samples' prototypes are best separated."""
    return int(silhouettes(prototypes, hits, labelings).argmax()) + 1


def silhouettes(prototypes: np.ndarray, hits: np.ndarray, labelings: np.ndarray) -> np.ndarray:
    """(labelings,): how well each separates the samples' prototypes.

    A prototype at distance a from its cluster's centre and b from the nearest other centre
    scores (b - a) / max(a, b), once for each of its hits. One cluster scores 0. A prototype that
    is alone in its cluster scores 0 too, as in Rousseeuw's silhouette.
    """
    live = hits > 0
    if not live.any():
        return np.zeros(len(labelings))
    points = prototypes[live] - prototypes[live].mean(axis=0, dtype=np.float64)
    lengths, unit = np.einsum("ij,ij->i", points, points), np.arange(len(points))
    scores = np.zeros(len(labelings))
    for place, labeling in enumerate(labelings):
        _, labels, members = np.unique(labeling[live], return_inverse=True, return_counts=True)
        if len(members) < 2:
            continue
        centres = group_means(points, labels, hits[live])
        squared = lengths[:, None] - 2 * points @ centres.T + (centres**2).sum(axis=1)
        distances = np.sqrt(np.maximum(squared, 0))
        own = distances[unit, labels]
        distances[unit, labels] = np.inf
        other = distances.min(axis=1)
        silhouette = (other - own) / np.maximum(np.maximum(own, other), np.finfo(float).tiny)
        scores[place] = np.average(silhouette * (members[labels] > 1), weights=hits[live])
    return scores
