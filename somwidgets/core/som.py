"""The self-organising map as a scikit-learn estimator."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from somwidgets.core import distributed, fitting, incremental
from somwidgets.core.checks import check_choice, check_count, check_flag, check_positive
from somwidgets.core.far import warn_if_far
from somwidgets.core.grid import Grid, default_shape
from somwidgets.core.initial import STARTS
from somwidgets.core.kernels import KERNELS
from somwidgets.core.mapping import Mapping, is_column_name
from somwidgets.core.parallel import Workers, workers
from somwidgets.core.sampled_mapping import map_partitions, tally_partitions
from somwidgets.core.samples import Samples, as_samples
from somwidgets.core.search import Nearest, Search, nearest_units
from somwidgets.core.space import METRICS, SCALES, Space, check_finite


class SOM(TransformerMixin, BaseEstimator):
    """A self-organising map, trained in batches.

    Parameters
    ----------
    shape : (rows, cols), optional
        By default about 5·√n units for n rows, and at most 10,000.
    lattice : "rect" or "hex"
    toroid : bool
        Whether opposite edges join.
    metric : "euclidean" or "cosine"
        The cosine distance is 1 - cos.
    scale : None, "standard" or "range"
        Bring each feature to mean 0 and deviation 1, or to 0…1. The scaling is remembered and
        applied to later data. Sparse data is divided but not shifted.
    epochs : int, optional
        20 by default, or 12 for sparse data.
    random_state : int, Generator or RandomState, optional
        One seed gives one map, whatever ``n_jobs`` is.
    radius : (start, end), optional
        The kernel's radius in the first and the last epoch, in cells. By default a quarter of
        the longer side, and 0.5 for a map of up to 20×20, rising to 1.5 at 45×45. A smaller
        end fits the rows more closely; a larger one keeps neighbours together better.
    kernel : str
        "gaussian", "gaussian_variance", "cutoff_gaussian", "bubble", "inverse" or "linear".
    subsample : bool
        Whether early epochs may use a sample. With False every epoch sees every row.
    init : "pca" or "random"
        Start on the plane of the first two principal components, or at random rows.
    shifted_rows : "odd" or "even"
        The rows of a hexagonal lattice that lie half a cell further right.
    n_jobs : int, optional
        The number of threads; by default every CPU that the process may use.
    progress : bool
        Whether work that takes more than a moment shows a progress bar.

    Attributes
    ----------
    codebook_ : ndarray of shape (units, features)
        The prototypes, in the scaled space.
    grid_ : Grid
    history_ : DataFrame
        Each epoch's radius, rows seen and estimated quantisation error.
    n_features_in_ : int
    feature_names_in_ : ndarray of str
        Only where the map was trained on a frame.

    References
    ----------
    T. Kohonen, "Self-Organizing Maps".
    """

    def __init__(
        self,
        shape: tuple[int, int] | None = None,
        lattice: str = "rect",
        toroid: bool = False,
        metric: str = "euclidean",
        scale: str | None = None,
        epochs: int | None = None,
        random_state: Any = None,
        *,
        radius: tuple[float, float] | None = None,
        kernel: str = "gaussian",
        subsample: bool = True,
        init: str = "pca",
        shifted_rows: str = "odd",
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> None:
        self.shape = shape
        self.lattice = lattice
        self.toroid = toroid
        self.metric = metric
        self.scale = scale
        self.epochs = epochs
        self.random_state = random_state
        self.radius = radius
        self.kernel = kernel
        self.subsample = subsample
        self.init = init
        self.shifted_rows = shifted_rows
        self.n_jobs = n_jobs
        self.progress = progress

    def fit(
        self,
        X: Any,
        y: Any = None,
        *,
        mask: Any = None,
        nodata: float | None = None,
        callback: Callable[[SOM], object] | None = None,
    ) -> Self:
        """Train the map. An interrupted or failed fit leaves the estimator as it was.

        Parameters
        ----------
        X : array, pandas or Polars frame, sparse matrix, or image (height, width, bands)
            NaN is a missing value. Of a frame, the numeric and boolean columns are used.
            A memory-mapped array is streamed; a Dask array or frame stays on its workers.
        y : ignored
        mask : boolean array, optional
            True for the rows or pixels to use.
        nodata : float, optional
            A value that stands for "missing".
        callback : callable, optional
            Called after each epoch with a copy of the map as it is then.
        """
        self._check_parameters()
        with self._workers("Training") as team:
            job = fitting.open_job(self, X, team, mask=mask, nodata=nodata)
            frame, history = (job.grid, job.space, job.names), []
            for epoch in fitting.anneal(self, job, self._rng(), team):
                history.append((epoch.stage.radius, epoch.stage.rows, epoch.quantization_error))
                if callback is not None:
                    callback(copy.copy(self)._adopt(epoch.codebook, *frame, history))
        return self._adopt(epoch.codebook, *frame, history)

    def partial_fit(self, X: Any, y: Any = None) -> Self:
        """Train on one more chunk of rows. Chunks may be of any size and in any order.

        A bounded sample of the rows is kept, and the map is laid out anew when rows of a new
        kind call for it. A fitted map is continued in its own scaling; else ``scale`` is learned
        as rows come, and ``shape=None`` suits the first chunk, or 10,000 rows if that is more.
        """
        self._check_parameters()
        with workers(self.n_jobs) as team:
            stream = incremental.fed(self, X, team)
        self._adopt(stream.codebook, stream.grid, stream.space, stream.names, stream.history)
        self._stream = stream
        return self

    def _adopt(
        self,
        codebook: np.ndarray,
        grid: Grid,
        space: Space,
        names: tuple[str, ...] | None = None,
        history: Any = (),
    ) -> Self:
        """Take on everything that makes a map fitted."""
        self.codebook_, self.grid_, self._space = codebook, grid, space
        self.n_features_in_ = int(codebook.shape[1])
        self.history_ = pd.DataFrame(
            list(history), columns=["radius", "rows", "quantization_error"]
        ).rename_axis("epoch")
        self.__dict__.pop("_stream", None)
        self.__dict__.pop("feature_names_in_", None)
        if names is not None:
            self.feature_names_in_ = np.array(names, dtype=object)
        return self

    def _check_parameters(self) -> None:
        check_choice("metric", self.metric, METRICS)
        check_choice("scale", self.scale, SCALES)
        check_choice("kernel", self.kernel, KERNELS)
        check_choice("init", self.init, STARTS)
        check_flag("subsample", self.subsample)
        if self.epochs is not None:
            check_count("epochs", self.epochs)
        if self.radius is not None:
            if not isinstance(self.radius, tuple | list) or len(self.radius) != 2:
                raise ValueError(f"radius must be (start, end), such as (8, 0.5): {self.radius!r}.")
            for radius in self.radius:
                check_positive("Each radius", radius)

    def _grid_for(self, n_rows: int) -> Grid:
        shape = self.shape
        if shape is None:
            shape = default_shape(n_rows, even_rows=self.lattice == "hex" and bool(self.toroid))
        return Grid(shape, self.lattice, self.toroid, self.shifted_rows)

    def _rng(self) -> np.random.Generator:
        seed = self.random_state
        if isinstance(seed, np.random.RandomState):
            seed = seed.randint(2**31 - 1)
        elif seed is not None and not isinstance(seed, np.random.Generator):
            seed = check_count("random_state", seed, least=0)
        return np.random.default_rng(seed)

    def _workers(self, title: str) -> AbstractContextManager[Workers]:
        return workers(self.n_jobs, title if self.progress else None)

    @classmethod
    def from_codebook(
        cls,
        weights: Any,
        lattice: str = "rect",
        toroid: bool = False,
        *,
        metric: str = "euclidean",
        shifted_rows: str = "odd",
        feature_names: Any = None,
    ) -> Self:
        """A fitted map from prototypes of shape (rows, cols, features), which are copied."""
        try:
            codebook = np.array(weights, dtype=np.float64, order="C")
        except (TypeError, ValueError) as error:
            raise ValueError(f"weights must be an array of numbers: {error}") from error
        if codebook.ndim != 3 or codebook.size == 0:
            raise ValueError(
                f"weights must have the shape (rows, cols, features), not {codebook.shape}. "
                "For a flat codebook use weights.reshape(rows, cols, -1)."
            )
        rows, cols, features = codebook.shape
        if not np.isfinite(codebook).all():
            row, col, _ = np.argwhere(~np.isfinite(codebook))[0]
            raise ValueError(
                f"The prototype in row {row}, column {col} holds NaN or infinity. "
                "Every weight must be a finite number."
            )
        names = None if feature_names is None else tuple(map(str, feature_names))
        if names is not None and not len(names) == len(set(names)) == features:
            raise ValueError(f"feature_names must be {features} distinct names, one a feature.")
        som = cls((rows, cols), lattice, toroid, metric, shifted_rows=shifted_rows)
        som._check_parameters()
        return som._adopt(codebook.reshape(-1, features), som._grid_for(1), Space(metric), names)

    @classmethod
    def from_model(cls, model: Any) -> SOM:
        """A fitted map from a MiniSom, Somoclu, susi, sklearn-som, torchsom or fastersom model."""
        from somwidgets.io.models import from_model

        return from_model(model)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the map, in the format of the extension: .som, .cod, .wgt, .wgt.gz or .wts."""
        from somwidgets.io.maps import save

        check_is_fitted(self)
        save(self, path)

    def map(
        self, data: Any, labels: Any = None, *, mask: Any = None, nodata: float | None = None
    ) -> Mapping:
        """Lay data on the map.

        Parameters
        ----------
        data : as for :meth:`fit`
            Of a frame, the features are taken by name where the map knows their names, else
            its numeric columns are. The other columns are kept for colour and tooltips.
            Of Dask data, all rows are counted and a sample is held: see :class:`Mapping`.
        labels : a column's name, or one value for each row, optional
        mask, nodata : as for :meth:`fit`
        """
        exclude = [str(labels)] if is_column_name(labels) else []
        options = {"exclude": exclude, "mask": mask, "nodata": nodata}
        # A later fit replaces the attributes of this object, not those of its copy.
        som = copy.copy(self)
        if distributed.is_dask(data):
            parts = self._read_dask(data, other_columns=True, **options)
            mapping: Mapping = map_partitions(som, parts, labels)
        else:
            mapping = Mapping(som, self._read(data, **options), labels)
        if self.history_.empty:
            warn_if_far(mapping)
        return mapping

    def predict(self, X: Any) -> np.ndarray:
        """(rows,): each row's winning unit, or -1 for a row with no values. Lazy for Dask."""
        if distributed.is_dask(X):
            return distributed.lazy_winners(self._read_dask(X), Search(self.codebook_, self._space))
        return self._nearest(self._read(X), 1).units[:, 0].astype(np.intp)

    def fit_predict(self, X: Any, y: Any = None) -> np.ndarray:
        """Train the map and return each row's winning unit."""
        return self.fit(X).predict(X)

    def transform(self, X: Any) -> np.ndarray:
        """(rows, 2): the position of each row's unit, or NaN for a row with no values."""
        units = self.predict(X)
        places = np.vstack([self.grid_.positions, [np.nan, np.nan]])  # the last is for unit -1
        return (
            distributed.lazy_positions(units, places) if distributed.is_dask(X) else places[units]
        )

    def score(self, X: Any, y: Any = None) -> float:
        """The negative quantisation error, so that higher is better."""
        if distributed.is_dask(X):
            return -tally_partitions(self, self._read_dask(X)).quantization_error
        return -float(np.nanmean(self._nearest(self._read(X), 1).distances))

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """The names of the columns of :meth:`transform`."""
        check_is_fitted(self)
        return np.array(["x", "y"], dtype=object)

    def _read(self, data: Any, **options: Any) -> Samples:
        check_is_fitted(self)
        samples = as_samples(data, features=getattr(self, "feature_names_in_", None), **options)
        self._check_width(samples.matrix.shape[1], samples.names)
        check_finite(samples.matrix, samples.names)
        return samples

    def _read_dask(self, data: Any, **options: Any) -> distributed.DaskData:
        check_is_fitted(self)
        parts = distributed.DaskData(
            data, features=getattr(self, "feature_names_in_", None), **options
        )
        self._check_width(parts.n_features, parts.names)
        return parts

    def _check_width(self, n_features: int, names: tuple[str, ...] | None) -> None:
        if n_features != self.n_features_in_:
            found = f" Its numeric columns are {list(names[:30])}." if names else ""
            raise ValueError(
                f"X has {n_features} features, but SOM is expecting {self.n_features_in_} "
                f"features as input. Pass those that the map was trained on.{found}"
            )

    def _nearest(self, samples: Samples, count: int) -> Nearest:
        with self._workers("Mapping") as team:
            return nearest_units(Search(self.codebook_, self._space), samples.matrix, count, team)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        return tags


def som_of(map_or_mapping: Any) -> SOM:
    """The fitted map of a function's first argument."""
    som = map_or_mapping.som if isinstance(map_or_mapping, Mapping) else map_or_mapping
    if not isinstance(som, SOM):
        raise TypeError(
            f"Expected a SOM or a Mapping, not {type(som).__name__}. Train one with "
            "SOM().fit(data), or open one with SOM.from_codebook or SOM.from_model."
        )
    check_is_fitted(som)
    return som


def feature_names(map_or_mapping: Any) -> list[str]:
    if isinstance(map_or_mapping, Mapping):
        return map_or_mapping._feature_names
    som = som_of(map_or_mapping)
    unnamed = (f"x{number}" for number in range(som.n_features_in_))
    return list(getattr(som, "feature_names_in_", unnamed))


def check_mapping(mapping: Any) -> Mapping:
    if not isinstance(mapping, Mapping):
        raise TypeError(
            f"Expected a Mapping, not {type(mapping).__name__}. Make one with som.map(data)."
        )
    return mapping
