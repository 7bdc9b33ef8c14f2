"""The self-organising map as a scikit-learn estimator."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Self, cast

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from somwidgets.core.dask.predicting import lazy_positions, lazy_winners
from somwidgets.core.dask.sampled_mapping import map_partitions, tally_partitions
from somwidgets.core.mapping import Mapping
from somwidgets.core.own_units import imputed, own_prototypes
from somwidgets.core.scale_mismatch import warn_if_scale_differs
from somwidgets.core.space import Space
from somwidgets.core.trained import TrainedMap
from somwidgets.core.training import fitting, incremental
from somwidgets.core.training.batch import Epoch
from somwidgets.core.training.config import TrainingConfig
from somwidgets.data.door import describe, describe_in_memory
from somwidgets.data.features import NO_ENCODING, Features
from somwidgets.data.fields.dimensions import is_xarray
from somwidgets.data.fields.results import like_rows
from somwidgets.data.inputs.dask_samples import DaskSamples
from somwidgets.data.inputs.partitions import is_dask
from somwidgets.data.request import Request
from somwidgets.data.samples import Samples
from somwidgets.parallel import workers

READING_PARAMETERS = ("categorical", "row_shape", "sample_dims")


class SOM(TransformerMixin, BaseEstimator):
    """A self-organising map, trained in batches.

    Parameters
    ----------
    shape : (rows, cols), optional
        By default about 5·√n units for n rows, and at most 10,000.
    lattice : "rect" or "hex"
        Square cells with 8 neighbours, or hexagonal ones with 6.
    toroid : bool
        Whether opposite edges join.
    metric : "euclidean" or "cosine"
        The cosine distance is 1 - cos.
    scale : None, "standard", "range", "log", "rank", or a dict of them by feature
        "standard" brings each feature to mean 0 and deviation 1, and "range" to 0…1. For skewed
        features, "log" takes a signed logarithm and "rank" the quantile, and then standardise.
        Features that a dict leaves out are standardised. The scaling is remembered and applied
        to later data. Sparse data is divided but not shifted.
    epochs : int, optional
        20 by default, or 12 for sparse data.
    random_state : int, Generator or RandomState, optional
        One seed gives one map, whatever ``n_jobs`` is.
    categorical : "auto" or names of columns, optional
        The columns of a table to use as categories, each counting as much as one number. "auto"
        takes all whose values group the rows. A table with no numbers uses them by default.
    feature_weights : dict by feature, one number for each, or "area", optional
        Each multiplies its feature's squared difference. The default is 1. "area" weights a
        field's cells by the cosine of their latitude. A dict may name a Dataset's variables.
    row_shape : (points,), (height, width) or (height, width, 3), optional
        Each row is a curve, a grey image or a colour image, and views draw it as one. The data
        may be flat, or an array of the shape (rows, *row_shape).
    sample_dims : name or names of dimensions, optional
        Of xarray data, those that number the rows; the rest hold the features. By default the
        rows are times where there is a time dimension, else pixels.
    radius : (start, end), optional
        The kernel's radius in the first and the last epoch, in cells. By default a quarter of
        the longer side, and 0.5; but 0.25 for a tiny map, and up to 1.8 for a large one. A smaller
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
        The number of threads; by default, or with -1, every CPU that the process may use.
        -2 is all but one, and so on.
    progress : bool
        Whether work that takes more than a moment shows a progress bar.

    Attributes
    ----------
    codebook_ : ndarray of shape (units, features)
        The prototypes in the scaled space, with a column for each level of a category.
        :meth:`prototypes` gives them in your own units.
    grid_ : Grid
        The lattice.
    history_ : DataFrame
        Each epoch's radius, rows seen and estimated quantisation error.
    n_features_in_ : int
        The number of features.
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
        scale: str | dict[Any, str | None] | None = None,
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
        categorical: Any = None,
        feature_weights: Any = None,
        row_shape: int | tuple[int, ...] | None = None,
        sample_dims: Any = None,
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
        self.categorical = categorical
        self.feature_weights = feature_weights
        self.row_shape = row_shape
        self.sample_dims = sample_dims

    def __setstate__(self, state: dict[str, Any]) -> None:
        # An older pickle lacks what was added since.
        added = dict.fromkeys(["categorical", "feature_weights", "row_shape", "sample_dims"])
        super().__setstate__(
            added | ({"_encoding": NO_ENCODING} if "_space" in state else {}) | state
        )

    def fit(
        self,
        X: Any,
        y: Any = None,
        *,
        sample_weight: Any = None,
        mask: Any = None,
        nodata: float | None = None,
        callback: Callable[[SOM], object] | None = None,
    ) -> Self:
        """Train the map. An interrupted or failed fit leaves the estimator as it was.

        Parameters
        ----------
        X : array, pandas or Polars frame, sparse matrix, xarray data or path
            An array of shape (height, width, bands) is an image. A path is of netCDF or GeoTIFF.
            NaN is a missing value. Of a frame, the numeric and boolean columns are used.
            A memory-mapped array is streamed; a Dask array or frame stays on its workers.
        y : ignored
            It is there for scikit-learn's pipelines.
        sample_weight : a column's name, or one number for each row, optional
            A whole number counts as that many copies of the row.
        mask : boolean array, optional
            True for the rows or pixels to use.
        nodata : float, optional
            A value that stands for "missing".
        callback : callable, optional
            Called after each epoch with a copy of the map as it is then.
        """
        config = TrainingConfig.of(self)
        with workers(self.n_jobs, "Training" if self.progress else None) as pool:
            rows = {"sample_weight": sample_weight, "mask": mask, "nodata": nodata}
            data = describe(X, Request(**self.reading, **rows))
            setup, history = fitting.prepare(config, data, pool), []
            space, features = replace(setup.space, fences=None), data.features

            def after(epoch: Epoch) -> TrainedMap:
                return TrainedMap(
                    epoch.codebook, setup.grid, space, features.names, features.encoding
                )

            for epoch in fitting.train_new_map(config, setup, config.rng(), pool):
                history.append((epoch.stage.radius, epoch.stage.rows, epoch.quantization_error))
                if callback is not None:
                    callback(fitted_copy(self, after(epoch), history))
            return self._adopt(after(epoch), history)

    def partial_fit(self, X: Any, y: Any = None) -> Self:
        """Train on one more chunk of rows. Chunks may be of any size and in any order.

        A bounded sample of the rows is kept, and the map is laid out anew when rows of a new
        kind call for it. A fitted map is continued in its own scaling; else ``scale`` is learned
        as rows come, and ``shape=None`` suits the first chunk, or 10,000 rows if that is more.
        """
        config = TrainingConfig.of(self)
        if is_dask(X):
            raise ValueError("partial_fit takes chunks in memory. Pass Dask data to fit.")
        if is_fitted(self):
            chunk = self.trained.read(X)
            stream = getattr(self, "_stream", None) or incremental.continued_stream(
                config, chunk, self.trained, self.history_["rows"].max()
            )
        else:
            chunk = describe_in_memory(X, Request(**self.reading, pool_rare=False))
            stream = incremental.new_stream(config, chunk)
        with workers(self.n_jobs) as pool:
            stream = incremental.with_chunk(stream, chunk, config, pool)
        trained = TrainedMap(
            stream.codebook, stream.grid, stream.space, stream.names, stream.encoding
        )
        self._adopt(trained, stream.history)
        self._stream = stream
        return self

    @property
    def reading(self) -> dict[str, Any]:
        """Internal: the parameters that say how the data for a new map is read."""
        return {name: getattr(self, name) for name in READING_PARAMETERS}

    @property
    def trained(self) -> TrainedMap:
        """Internal: what the map has learned, as the rest of the package uses it."""
        if not is_fitted(self):
            check_is_fitted(self)
        names = getattr(self, "feature_names_in_", None)
        return TrainedMap(
            self.codebook_,
            self.grid_,
            self._space,
            names,
            self._encoding,
            self.n_jobs,
            self.progress,
        )

    def _adopt(self, trained: TrainedMap, history: Any = ()) -> Self:
        """Take on everything that makes a map fitted."""
        self.codebook_, self.grid_, self._space = trained.codebook, trained.grid, trained.space
        self.n_features_in_ = len(trained.features)
        self._encoding = trained.encoding
        self.history_ = pd.DataFrame(
            list(history), columns=["radius", "rows", "quantization_error"]
        ).rename_axis("epoch")
        self.__dict__.pop("_stream", None)
        self.__dict__.pop("feature_names_in_", None)
        if trained.names is not None:
            self.feature_names_in_ = np.array(trained.names, dtype=object)
        return self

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
        grid = TrainingConfig.of(som).grid_for(1)
        return som._adopt(TrainedMap(codebook.reshape(-1, features), grid, Space(metric), names))

    @classmethod
    def from_model(cls, model: Any) -> SOM:
        """A fitted map from MiniSom, XPySom, Somoclu, susi, sklearn-som, torchsom or fastersom."""
        from somwidgets.io.maps.models import from_model

        return from_model(model)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the map, in the format of the extension: .som, .cod, .wgt, .wgt.gz or .wts."""
        from somwidgets.io.maps.files import save

        check_is_fitted(self)
        save(self, path)

    def map(
        self,
        data: Any,
        labels: Any = None,
        *,
        sample_weight: Any = None,
        mask: Any = None,
        nodata: float | None = None,
    ) -> Mapping:
        """Lay data on the map.

        Parameters
        ----------
        data : as for :meth:`fit`
            Of a frame, the features are taken by name where the map knows their names, else
            its numeric columns are. The other columns are kept for colour and tooltips.
            Of Dask data, all rows are counted and a sample is held: see :class:`Mapping`.
        labels : a column's name, or one value for each row, optional
            Known classes, which colour the views.
        sample_weight, mask, nodata : as for :meth:`fit`
            The weights count in the hits, CONN and the two errors.
        """
        rows = self._describe(
            data, labels=labels, sample_weight=sample_weight, mask=mask, nodata=nodata
        )
        # A later fit replaces the attributes of this object, not those of its copy.
        som = copy.copy(self)
        mapping = Mapping(som, rows) if isinstance(rows, Samples) else map_partitions(som, rows)
        if self.history_.empty:
            warn_if_scale_differs(mapping)
        return mapping

    def predict(self, X: Any, *, mask: Any = None, nodata: float | None = None) -> np.ndarray:
        """(rows,): each row's winning unit, or -1 for a row with no values.

        It is lazy for Dask data, and for xarray data a DataArray under its coordinates. The map
        does not remember the ``mask`` and ``nodata`` of :meth:`fit`, so give them again.
        """
        rows = self._describe(X, mask=mask, nodata=nodata)
        return like_rows(rows, "unit", self._winners(rows))

    def _winners(self, rows: Samples | DaskSamples) -> Any:
        if isinstance(rows, DaskSamples):
            return lazy_winners(rows.features_only(), self.trained.search())
        return self.trained.nearest(rows, 1).units[:, 0].astype(np.intp)

    def prototypes(self) -> Any:
        """A row for each unit, in the data's own units. A category has its commonest level.

        A cosine map keeps only directions, so its prototypes are those of rows of length 1.

        Returns
        -------
        DataFrame, or for a map of xarray data a DataArray, or a Dataset of several variables
            These have the dimension ``unit``, with the coordinates ``row`` and ``col``, and the
            features' own dimensions, coordinates, attributes and projection.
        """
        return own_prototypes(self.trained)

    def impute(self, data: Any, *, nodata: float | None = None) -> Any:
        """A copy of the data, with each gap in a feature filled from the row's unit.

        Columns keep their types. A row with no values at all stays as it is.
        """
        return imputed(self.trained, data, nodata)

    def fit_predict(
        self,
        X: Any,
        y: Any = None,
        *,
        sample_weight: Any = None,
        mask: Any = None,
        nodata: float | None = None,
        callback: Callable[[SOM], object] | None = None,
    ) -> np.ndarray:
        """Train the map and return each row's winning unit."""
        self.fit(X, sample_weight=sample_weight, mask=mask, nodata=nodata, callback=callback)
        return self.predict(X, mask=mask, nodata=nodata)

    def fit_transform(
        self,
        X: Any,
        y: Any = None,
        *,
        sample_weight: Any = None,
        mask: Any = None,
        nodata: float | None = None,
        callback: Callable[[SOM], object] | None = None,
    ) -> np.ndarray:
        """Train the map and return the position of each row's unit."""
        self.fit(X, sample_weight=sample_weight, mask=mask, nodata=nodata, callback=callback)
        return self.transform(X, mask=mask, nodata=nodata)

    def transform(self, X: Any, *, mask: Any = None, nodata: float | None = None) -> np.ndarray:
        """(rows, 2): the position of each row's unit, or NaN for a row with no values."""
        units = self.predict(X, mask=mask, nodata=nodata)
        units = cast(Any, units.data).ravel() if is_xarray(units) else units
        places = np.vstack([self.grid_.positions, [np.nan, np.nan]])  # the last is for unit -1
        return lazy_positions(units, places) if is_dask(units) else places[units]

    def score(
        self, X: Any, y: Any = None, *, mask: Any = None, nodata: float | None = None
    ) -> float:
        """The negative quantisation error, so that higher is better."""
        rows = self._describe(X, mask=mask, nodata=nodata)
        if isinstance(rows, DaskSamples):
            return -tally_partitions(self, rows.features_only()).quantization_error
        return -float(np.nanmean(self.trained.nearest(rows, 1).distances))

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """The names of the columns of :meth:`transform`."""
        check_is_fitted(self)
        if input_features is not None:
            _check_input_features(self, [str(name) for name in input_features])
        return np.array(["x", "y"], dtype=object)

    def _describe(self, data: Any, **options: Any) -> Samples | DaskSamples:
        rows = describe(data, Request(expected=self.trained.expects, **options))
        assert isinstance(rows, Samples | DaskSamples)
        return rows

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        return tags


def _check_input_features(som: SOM, names: list[str]) -> None:
    """In scikit-learn's words. As in transform, a frame may have more columns than the map uses."""
    features = som.trained.features
    if features.names is None and len(names) != len(features):
        raise ValueError(
            f"input_features should have length equal to number of features ({len(features)}), "
            f"got {len(names)}."
        )
    needed = features.column_names()
    # To scikit-learn a frame whose columns are numbers has no names, and it makes up x0, x1 …
    if all(name.isdigit() for name in needed) and len(names) >= len(needed):
        return
    if features.names is not None and [name for name in names if name in needed] != needed:
        raise ValueError(
            f"input_features is not equal to feature_names_in_. Pass {needed[:30]}, or None."
        )


def is_fitted(som: SOM) -> bool:
    return hasattr(som, "codebook_")


def fitted_copy(som: SOM, trained: TrainedMap, history: Any = ()) -> SOM:
    """An estimator with the parameters of ``som`` that holds this map.

    ``history`` has a radius, a number of rows and an error for each epoch.
    """
    return copy.copy(som)._adopt(trained, history)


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


def features_of(map_or_mapping: Any) -> Features:
    if isinstance(map_or_mapping, Mapping):
        return map_or_mapping.features
    return som_of(map_or_mapping).trained.features


def check_mapping(mapping: Any) -> Mapping:
    if not isinstance(mapping, Mapping):
        cure = f"Make one with {'model.som_' if hasattr(mapping, 'som_') else 'som'}.map(data)."
        cure = "Pass its .mapping." if hasattr(type(mapping), "mapping") else cure
        raise TypeError(f"Expected a Mapping, not {type(mapping).__name__}. {cure}")
    return mapping
