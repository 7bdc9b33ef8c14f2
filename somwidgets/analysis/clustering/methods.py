"""Clusters of a map's units, and of the samples on them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.analysis.clustering.conn_clustering import conn_tree
from somwidgets.analysis.clustering.description import describe_clusters
from somwidgets.analysis.clustering.kmeans import best_silhouette, group_means, kmeans_labelings
from somwidgets.analysis.clustering.merge_tree import MergeTree
from somwidgets.analysis.clustering.method_names import METHODS, METHODS_WITH_K, TREE_METHODS
from somwidgets.analysis.clustering.ward import ward_tree
from somwidgets.checks import check_choice, check_count
from somwidgets.core.mapping import Mapping
from somwidgets.core.search.nearest import Search, nearest_units
from somwidgets.core.som import check_mapping
from somwidgets.core.space import Moments
from somwidgets.data.fields.results import array_along_rows, like_rows
from somwidgets.data.inputs.row_order import warn_if_shuffled
from somwidgets.data.matrices import value_blocks
from somwidgets.data.samples import Samples

# Ward and k-means choose their k among this many.
_MOST_CHOSEN = 30


@dataclass(frozen=True, eq=False, repr=False)
class Clustering:
    """Clusters of units and samples. Made by :func:`cluster`, or by cutting links in a view.

    Attributes
    ----------
    units : ndarray of shape (units,)
        Each unit's cluster, 0…k-1, or -1 for a unit in no cluster.
    samples : ndarray of shape (rows,)
        The cluster of each row's unit, or -1 for a row with no values.
    k : int
        The number of clusters.
    method : str
        The method that made them.
    names : tuple of k str
        A name for each.
    centers : ndarray of shape (k,)
        For each cluster, its unit whose prototype is nearest to the mean of its prototypes.
    """

    units: np.ndarray
    samples: np.ndarray
    k: int
    method: str
    names: tuple[str, ...]
    centers: np.ndarray
    _mapping: Mapping = field(compare=False)

    @property
    def mapping(self) -> Mapping:
        """Internal: the rows and the map that were clustered."""
        return self._mapping

    def __repr__(self) -> str:
        clusters = "1 cluster" if self.k == 1 else f"{self.k} clusters"
        return f"<Clustering of {len(self.samples):,} rows into {clusters} by {self.method!r}>"

    def describe(self, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """What each cluster is, how large, and whether it is real.

        Parameters
        ----------
        columns : list of str, optional
            The columns that may mark a cluster beside the features. By default the labels and
            all but ids and dates; ``[]`` leaves only the features.

        Returns
        -------
        DataFrame
            One row a cluster, indexed by ``names``.

            - ``name``: a few words from its marks.
            - ``rows``, ``share``: its size, and that over all rows with a unit.
            - ``separation``: "gap" where next to no rows lie between it and the others, "valley"
              where they touch but the data thins out, "slice" where it is cut from a continuum,
              and "none" where it has all rows or none.
            - ``overlap``: the share of its rows' links to their nearest neighbours that leave it.
            - ``neighbor``: the cluster that most of those lead to, if it touches one.
            - ``marks``: up to four things that set it apart, as its median or share against
              that of the other rows, in the data's own units.
        """
        return describe_clusters(self._mapping, self.units, self.names, columns)

    def predict(self, data: Any) -> np.ndarray:
        """(rows,): the cluster of each row's nearest unit that has one; -1 for an empty row.

        For xarray data it is a DataArray under its coordinates.
        """
        warn_if_shuffled(data)
        samples = self._mapping.som.trained.read(data)
        return like_rows(samples, "cluster", self.of_rows(samples))

    def of_rows(self, samples: Samples) -> np.ndarray:
        """Internal: as :meth:`predict`, in the order of the rows."""
        som, members = self._mapping.som, np.flatnonzero(self.units >= 0)
        if not len(members):
            return np.full(len(samples), -1, dtype=np.intp)
        with som.trained.workers("Mapping") as pool:
            search = Search(som.codebook_[members], som.trained.space)
            winners = nearest_units(search, samples.matrix, 1, pool).units[:, 0]
        return np.where(winners >= 0, self.units[members[winners]], -1)

    def to_xarray(self) -> Any:
        """A DataArray of each row's cluster, or -1.

        For xarray data it lies under the caller's coordinates and keeps the projection, so that
        ``.rio.to_raster("clusters.tif")`` writes a raster's clusters as a GeoTIFF.
        """
        whole, units, _ = self._mapping.all_rows()
        return array_along_rows(whole, "cluster", np.where(units >= 0, self.units[units], -1))

    def signatures(self) -> pd.DataFrame:
        """The mean and standard deviation of each cluster's rows, in the data's own units.

        Returns
        -------
        DataFrame
            One row a cluster, under its name. ``["mean"]`` and ``["std"]`` each have one column
            a feature. Missing values are left out, the deviation divides by n, and a cluster
            with no values has NaN.
        """
        matrix, features = self._mapping.samples.matrix, self._mapping.feature_names
        mean, deviation = np.full((2, self.k, len(features)), np.nan)
        moments: dict[int, Moments] = {}
        for part in value_blocks(matrix):
            rows, labels = matrix[part], self.samples[part]
            rows = rows if sparse.issparse(rows) else np.asarray(rows)
            for label in np.unique(labels[labels >= 0]):
                found = Moments.of(rows[np.flatnonzero(labels == label)])
                moments[label] = moments[label].merged(found) if label in moments else found
        for label, found in moments.items():
            seen = found.count > 0
            mean[label, seen] = found.mean[seen]
            deviation[label, seen] = np.sqrt(found.squares[seen] / found.count[seen])
        return pd.DataFrame(
            np.hstack([mean, deviation]),
            index=pd.Index(self.names, name="cluster"),
            columns=pd.MultiIndex.from_product([["mean", "std"], features]),
        )


def clustering_from_units(
    mapping: Mapping, unit_labels: Any, method: str, names: Sequence[str] | None = None
) -> Clustering:
    """From any whole numbers, negative for no cluster. Gaps close up, keeping the order.

    ``names`` has one name for each label in use, from the lowest.
    """
    labels, n_units = np.asarray(unit_labels), mapping.som.grid_.n_units
    if labels.shape != (n_units,) or labels.dtype.kind not in "iu":
        raise ValueError(f"A clustering needs {n_units} whole numbers, one for each unit.")
    units = np.full(n_units, -1, dtype=np.intp)
    used, units[labels >= 0] = np.unique(labels[labels >= 0], return_inverse=True)
    k = len(used)
    names = tuple(map(str, range(k) if names is None else names))
    if len(names) != k:
        raise ValueError(f"There are {len(names)} names for {k} clusters. Pass one for each.")
    samples = np.append(units, -1)[mapping.bmu]  # the last is for unit -1
    centers = _central_units(_prototypes(mapping), units)
    return Clustering(units, samples, k, method, names, centers, mapping)


@dataclass(frozen=True)
class ClustersByK:
    """A method's clusters for each k. From one k to the next, clusters keep their numbers."""

    #: Ascending, and always with ``chosen`` among them.
    ks: np.ndarray
    #: The k that the method picks by itself.
    chosen: int
    #: (len(ks), units). Dead units have a cluster too.
    labels: np.ndarray


def cluster(
    mapping: Mapping,
    method: str = "conn",
    k: int | None = None,
    *,
    sigma: float | None = None,
    kernel: str = "gaussian",
    random_state: int = 0,
) -> Clustering:
    """Cluster a map's units, and with them its samples.

    Parameters
    ----------
    method : "conn", "ward", "kmeans" or "flow"
        "conn" finds groups of any shape and size that have few rows between them, and for a
        larger k slices them. "ward" and "kmeans" group the prototypes into compact clusters.
        "flow" takes the basins that the arrows of the gradient field drain into.
    k : int, optional
        The number of clusters; by default the method chooses. "conn" answers 1 where it finds no
        clusters. "flow" takes no k.
    sigma, kernel : as for :func:`gradient_field`
        Only for "flow".
    random_state : int
        Seeds "kmeans". The other methods always give the same result.

    Returns
    -------
    Clustering
        Each unit's and each row's cluster.
    """
    check_mapping(mapping)
    check_choice("method", method, METHODS)
    if method == "flow":
        from somwidgets.analysis.field.flow import basins

        if k is not None:
            raise ValueError('method="flow" takes no k. Pass a larger sigma for fewer clusters.')
        return clustering_from_units(mapping, basins(mapping, sigma, kernel), method)
    if sigma is not None or kernel != "gaussian":
        raise ValueError(f'sigma and kernel are for method="flow". Pass k to {method!r} instead.')
    by_k = clusters_by_k(mapping, method, k=k, largest=1, random_state=random_state)
    labeling = np.searchsorted(by_k.ks, by_k.chosen if k is None else k)
    return clustering_from_units(mapping, by_k.labels[labeling], method)


def clusters_by_k(
    mapping: Mapping,
    method: str = "conn",
    *,
    k: int | None = None,
    largest: int = 30,
    random_state: int = 0,
) -> ClustersByK:
    """The clusters for 1…``largest`` as far as the map allows, for ``k`` and for the chosen k."""
    check_mapping(mapping)
    check_choice("method", method, METHODS_WITH_K)
    largest = check_count("largest", largest)
    seed = check_count("random_state", random_state, least=0)
    given = [] if k is None else [check_count("k", k)]
    prototypes = _prototypes(mapping)
    if method == "conn":
        tree, chosen = conn_tree(mapping, max([largest, *given]))
    else:
        tree, chosen = ward_tree(prototypes), 1
    if given and given[0] > tree.n_leaves:
        parts = "units with hits" if method == "conn" else "distinct prototypes"
        raise ValueError(
            f"k={k} is more than the map's {tree.n_leaves} {parts}. "
            "Choose a smaller k or train a larger map."
        )
    offered = [*range(1, min(largest, tree.n_leaves) + 1), *given]
    candidates = [chosen] if method == "conn" else range(1, min(_MOST_CHOSEN, tree.n_leaves) + 1)
    ks = np.union1d(offered, candidates)
    labelings = (
        kmeans_labelings(prototypes, tree, ks, seed) if method == "kmeans" else tree.cuts(ks)
    )
    if method != "conn":
        chosen = best_silhouette(prototypes, mapping.hits, labelings[: len(candidates)])
    kept = np.isin(ks, [*offered, chosen])
    kind = np.int16 if ks[-1] <= np.iinfo(np.int16).max else np.int32
    return ClustersByK(ks[kept], chosen, labelings[kept].astype(kind))


def merge_tree(mapping: Mapping, method: str = "conn", *, largest: int = 30) -> MergeTree:
    """The top of a method's tree, for a dendrogram. Leaf c is cluster c at the largest k."""
    check_mapping(mapping)
    check_choice("method", method, TREE_METHODS)
    largest = check_count("largest", largest)
    tree = conn_tree(mapping, largest)[0] if method == "conn" else ward_tree(_prototypes(mapping))
    return tree.top(largest)


def _prototypes(mapping: Mapping) -> np.ndarray:
    return mapping.som.trained.prototypes


def _central_units(prototypes: np.ndarray, units: np.ndarray) -> np.ndarray:
    members = np.flatnonzero(units >= 0)
    if not len(members):
        return members
    points, labels = prototypes[members], units[members]
    offsets = points - group_means(points, labels, np.ones(len(members)))[labels]
    order = np.lexsort((np.einsum("ij,ij->i", offsets, offsets), labels))
    return members[order[np.unique(labels[order], return_index=True)[1]]]
