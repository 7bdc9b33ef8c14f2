"""A trained map without the estimator around it: what the rest of the package works with."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

import numpy as np

from somwidgets.core.grid import Grid
from somwidgets.core.search.nearest import Nearest, Search, nearest_units
from somwidgets.core.space import Space
from somwidgets.data.door import describe_in_memory
from somwidgets.data.features import NO_ENCODING, Encoding, Features, Kind
from somwidgets.data.request import MapInput, Request
from somwidgets.data.samples import Samples
from somwidgets.parallel import Workers, workers


@dataclass(frozen=True, eq=False)
class TrainedMap:
    #: (units, features), in the scaled space.
    codebook: np.ndarray
    grid: Grid
    space: Space
    #: The features' names, where the map was trained on named ones.
    names: Sequence[str] | None = None
    encoding: Encoding = NO_ENCODING
    n_jobs: int | None = None
    progress: bool = True

    @property
    def prototypes(self) -> np.ndarray:
        """(units, features): the codebook as distances see it."""
        return self.space.prototypes(self.codebook)

    @property
    def features(self) -> Features:
        if self.names is None:
            return Features.unnamed(self.codebook.shape[1], encoding=self.encoding)
        kind: Kind = "number" if self.encoding.term_weights is None else "term"
        return Features.named(self.names, kind, self.encoding)

    @property
    def expects(self) -> MapInput:
        return MapInput(self.features, self.space.metric)

    def read(self, data: Any) -> Samples:
        """Any data as rows in memory that have this map's features."""
        return describe_in_memory(data, Request(expected=self.expects))

    def search(self) -> Search:
        return Search(self.codebook, self.space)

    def nearest(self, samples: Samples, count: int) -> Nearest:
        """Each row's ``count`` nearest units, or as many as the map has."""
        with self.workers("Mapping") as pool:
            return nearest_units(self.search(), samples.matrix, count, pool)

    def workers(self, title: str) -> AbstractContextManager[Workers]:
        """The threads that the map may use. The title is for a progress bar."""
        return workers(self.n_jobs, title if self.progress else None)
