"""The smallest parts of clusters, and the links that neighbouring rows make between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from somwidgets.analysis.clustering.kmeans import group_means
from somwidgets.analysis.clustering.peaks.row_sample import RowSample, row_sample
from somwidgets.analysis.clustering.peaks.unit_graph import pooled_units
from somwidgets.analysis.distances import nearest_others
from somwidgets.core.mapping import Mapping
from somwidgets.core.search.nearest import Search
from somwidgets.core.space import Space
from somwidgets.parallel import Workers

#: Weaker links than this only keep the graph in one piece.
FAINTEST = 1e-3

_MOST_CELLS = 600
_NEIGHBOURS = 15
# With more axes a search tree is slower than comparing all pairs.
_MOST_TREE_AXES = 6
# The distance to this neighbour is a row's scale.
_SCALE_NEIGHBOUR = 7
_WEAKEST_BOND = 0.02
# Rows that fill fewer dimensions than this are thin: curves and sheets.
_THIN = 3
_CURVE = 1.5


@dataclass(frozen=True)
class Cells:
    """A cell is a unit with rows, or on a large map a few linked ones.

    A group is an array of cells.
    """

    sample: RowSample
    #: (units,): each unit's cell. A unit with no row in the sample has the nearest one's.
    of_unit: np.ndarray
    #: (rows,)
    of_row: np.ndarray
    #: (rows, rows): symmetric.
    row_links: sparse.csr_array
    #: (cells, cells): the summed links between rows, with a diagonal of 0. All cells connect.
    links: np.ndarray
    #: (cells,): the summed links of a cell's rows, those within it too.
    volumes: np.ndarray
    #: (cells,): the samples that a cell stands for.
    sizes: np.ndarray
    #: (cells, axes): the means of the sample's points, and of the deskewed ones.
    centres: np.ndarray
    deskewed_centres: np.ndarray
    #: (rows, neighbours): the logarithms of the distances to the nearest rows.
    log_distances: np.ndarray
    #: (cells, cells): as ``links``, each times the mean log distance at its ends.
    link_spacings: np.ndarray

    def __len__(self) -> int:
        return len(self.sizes)

    def rows(self, group: np.ndarray) -> np.ndarray:
        inside = np.zeros(len(self), dtype=bool)
        inside[group] = True
        return np.flatnonzero(inside[self.of_row])

    def cut(self, first: np.ndarray, second: np.ndarray) -> float:
        """The links between two groups."""
        return float(self.links[np.ix_(first, second)].sum())

    def normalised_cut(self, first: np.ndarray, second: np.ndarray) -> float:
        """Shi and Malik's: the cut as a share of each group's links, summed."""
        volumes = self.volumes[first].sum(), self.volumes[second].sum()
        return self.cut(first, second) * (1 / volumes[0] + 1 / volumes[1])

    def links_between(self, groups: list[np.ndarray]) -> np.ndarray:
        """(groups, groups), with a diagonal of 0. Every cell is in one group."""
        add_up = _adder(self.labels(groups))
        links = add_up @ (add_up @ self.links).T
        np.fill_diagonal(links, 0)
        return links

    def labels(self, groups: list[np.ndarray]) -> np.ndarray:
        """(cells,): the number of each cell's group."""
        labels = np.empty(len(self), dtype=np.intp)
        for number, group in enumerate(groups):
            labels[group] = number
        return labels

    @cached_property
    def _log_spacings(self) -> np.ndarray:
        return self.log_distances.mean(axis=1)

    def _dimension(self, group: np.ndarray) -> float:
        """How many dimensions a group's rows fill locally, after Levina and Bickel."""
        rows = self.rows(group)
        return 1 / max(
            float(np.median(self.log_distances[rows, -1] - self._log_spacings[rows])), 1e-9
        )

    def is_thin(self, group: np.ndarray) -> bool:
        return self._dimension(group) < _THIN

    def is_curve(self, group: np.ndarray) -> bool:
        return self._dimension(group) < _CURVE

    def border_spacing(self, first: np.ndarray, second: np.ndarray) -> float:
        """The rows' spacing at two groups' border, over that in the sparser group's core."""
        border = self.link_spacings[np.ix_(first, second)].sum() / self.cut(first, second)
        spacings = (self._log_spacings[self.rows(group)] for group in (first, second))
        return float(np.exp(border - max(np.quantile(spacing, 0.25) for spacing in spacings)))


def cells_of(mapping: Mapping, pool: Workers) -> Cells | None:
    """None where the rows are all in one cell, or there are none."""
    from sklearn.neighbors import NearestNeighbors

    if np.count_nonzero(mapping.hits) < 2:
        return None
    pools = pooled_units(mapping, _MOST_CELLS)
    if (sample := row_sample(mapping, pools)) is None:
        return None
    used, of_row = np.unique(pools[sample.units], return_inverse=True)
    if len(used) < 2:
        return None
    of_unit = np.searchsorted(used, pools)[nearest_among(mapping, np.isin(pools, used))]

    count = min(_NEIGHBOURS, len(of_row) - 1)
    if sample.points.shape[1] > _MOST_TREE_AXES:
        distances, neighbours = nearest_others(sample.points, count, pool)
    else:
        distances, neighbours = NearestNeighbors(n_neighbors=count).fit(sample.points).kneighbors()
    distances = np.maximum(distances, 1e-7)
    row_links = neighbour_links(distances, neighbours)
    of_row = _without_strays(of_row, row_links)
    add_up, log_distances = _adder(of_row), np.log(distances)
    links = (add_up @ row_links @ add_up.T).toarray()
    volumes = links.sum(axis=1) + FAINTEST
    spacings = (add_up @ (row_links * log_distances.mean(axis=1)) @ add_up.T).toarray()
    centres = group_means(sample.points, of_row, sample.weights)
    return Cells(
        sample=sample,
        of_unit=of_unit,
        of_row=of_row,
        row_links=row_links,
        links=_bridged(links, centres),
        volumes=volumes,
        sizes=np.bincount(of_row, sample.weights),
        centres=centres,
        deskewed_centres=group_means(sample.deskewed, of_row, sample.weights),
        log_distances=log_distances,
        link_spacings=(spacings + spacings.T) / 2,
    )


def nearest_among(mapping: Mapping, chosen: np.ndarray) -> np.ndarray:
    """(units,): a unit itself if it is chosen, else the chosen one with the nearest prototype."""
    nearest, prototypes = np.arange(len(chosen)), mapping.som.trained.prototypes
    if not chosen.all():
        winners = Search(prototypes[chosen], Space()).winners(prototypes[~chosen])
        nearest[~chosen] = np.flatnonzero(chosen)[winners]
    return nearest


def neighbour_links(distances: np.ndarray, neighbours: np.ndarray) -> sparse.csr_array:
    """(rows, rows): exp(-2 d² / (σ₁ σ₂)) from either end, with Zelnik-Manor and Perona's σ."""
    count, each = neighbours.shape
    scale = distances[:, min(_SCALE_NEIGHBOUR, each) - 1]
    strength = np.exp(-2 * distances**2 / (scale[:, None] * scale[neighbours]))
    starts = np.arange(count + 1) * each
    links = sparse.csr_array((strength.ravel(), neighbours.ravel(), starts), (count, count))
    return links + links.T


def _adder(labels: np.ndarray) -> sparse.csr_array:
    """(groups, members): a product with this adds up the members of each group."""
    return sparse.csr_array((np.ones(len(labels)), (labels, np.arange(len(labels)))))


def _without_strays(of_row: np.ndarray, row_links: sparse.csr_array) -> np.ndarray:
    """Rows that are cut off from most of their cell move to the cell that they are linked to.

    Else a unit that lies across a gap would join its two sides.
    """
    from scipy.sparse.csgraph import connected_components

    bonds = row_links.tocoo()
    bonds.data = bonds.data * (of_row[bonds.row] == of_row[bonds.col]) > _WEAKEST_BOND
    bonds.eliminate_zeros()
    part = connected_components(bonds, directed=False)[1]
    by_size = np.lexsort((part, -np.bincount(part)[part], of_row))
    main_part = part[by_size[np.unique(of_row[by_size], return_index=True)[1]]]
    stays = part == main_part[of_row]
    if stays.all():
        return of_row
    stray = np.unique(part[~stays], return_inverse=True)[1]
    pull = (_adder(stray) @ row_links[~stays][:, stays] @ _adder(of_row[stays]).T).toarray()
    moved = of_row.copy()
    is_pulled = pull.max(axis=1) > _WEAKEST_BOND
    moved[~stays] = np.where(is_pulled[stray], pull.argmax(axis=1)[stray], of_row[~stays])
    return moved


def _bridged(links: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """The links between cells, with faint ones along the shortest tree that spans them all."""
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial.distance import cdist

    bridges = minimum_spanning_tree(np.triu(cdist(centres, centres) + 1e-7, k=1))
    bridges.data = FAINTEST * np.minimum(np.median(bridges.data) / bridges.data, 1)
    upper = np.triu(links, k=1) + bridges.toarray()
    return upper + upper.T
