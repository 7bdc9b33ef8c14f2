"""A map with a class or a number on each unit, as scikit-learn estimators."""

from __future__ import annotations

import inspect
import math
import os
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, column_or_1d

from somwidgets.core.mapping import Mapping
from somwidgets.core.prediction.borrowing import BLENDED_UNITS, blended, borrowed_means, ties
from somwidgets.core.prediction.close_fit import closely_fitted
from somwidgets.core.som import SOM
from somwidgets.core.summaries import counted_rows, counts_by_level, is_reordered
from somwidgets.data.door import describe_in_memory
from somwidgets.data.frames import column_values, is_column_name
from somwidgets.data.inputs.row_order import warn_if_shuffled
from somwidgets.data.request import Request
from somwidgets.data.row_weights import as_repeats
from somwidgets.data.samples import Samples
from somwidgets.io.messages import warn

# Where one feature in ten tells, as in scikit-learn's checks, fewer units can give R² below 0.5.
_FEW_UNITS = 100


class Predictor(BaseEstimator):
    """What the classifier and the regressor share."""

    som_: SOM
    unit_values_: np.ndarray
    #: The prediction for a row with no values.
    prior_: np.ndarray

    def __init__(self, *args: Any, unlabeled: Any = None, **parameters: Any) -> None:
        self.__dict__.update(SOM(*args, **parameters).get_params(deep=False))
        self.unlabeled = unlabeled

    # scikit-learn finds the parameters in the signature, and these are SOM's and one more.
    vars(__init__)["__signature__"] = inspect.Signature(
        [
            *inspect.signature(SOM.__init__).parameters.values(),
            inspect.Parameter("unlabeled", inspect.Parameter.KEYWORD_ONLY, default=None),
        ]
    )

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Train the map on all rows, and give each unit a value from those that have a label.

        Parameters
        ----------
        X, sample_weight : as for :meth:`SOM.fit`, in memory
        y : a column's name, or one value for each row
            A named column is not trained on. None, NaN and ``unlabeled`` mean "no label".
        """
        parameters = self.get_params(deep=False)
        del parameters["unlabeled"]
        som = SOM(**parameters)
        request = Request(**som.reading, sample_weight=sample_weight)
        samples, targets = self._labelled_rows(X, y, request)
        known = targets.notna().to_numpy()
        classes, values = self._encoded(targets[known])
        som = closely_fitted(som, samples)
        if samples.weights is not None:
            samples = replace(samples, weights=as_repeats(samples.weights))
        mapping = Mapping(som, samples)
        used, weights = counted_rows(mapping, known)
        if not used.any():
            raise ValueError("No labelled row has both values and a weight. Label some that do.")
        units, values, n_units = mapping.bmu[used], values[used[known]], som.grid_.n_units
        counts = np.bincount(units, weights, n_units)
        if classes is None:
            terms = values if weights is None else values * weights
            sums = np.bincount(units, terms, n_units)[:, None]
        else:
            sums = counts_by_level(units, values, weights, (n_units, len(classes))).astype(float)
        means = borrowed_means(ties(mapping), counts, sums)
        return self.adopt(som, means, sums.sum(axis=0) / counts.sum(), classes)

    def adopt(self, som: SOM, values: np.ndarray, prior: np.ndarray, classes: Any) -> Self:
        """Internal: take on all that makes it fitted. ``values`` is (units, classes or 1)."""
        self.som_, self.prior_, self.n_features_in_ = som, prior, som.n_features_in_
        self.unit_values_ = values[:, 0] if classes is None else values
        if classes is not None:
            self.classes_ = classes
        self.__dict__.pop("feature_names_in_", None)
        if hasattr(som, "feature_names_in_"):
            self.feature_names_in_ = som.feature_names_in_
        return self

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .som file, which holds no pickle. :func:`load` gives the estimator back."""
        from somwidgets.io.maps.files import save_predictor

        check_is_fitted(self)
        save_predictor(self, path)

    def _labelled_rows(self, X: Any, y: Any, request: Request) -> tuple[Samples, pd.Series]:
        """The rows, and their targets with a gap for each that has no label."""
        if y is None:
            raise ValueError(
                f"{type(self).__name__} requires y to be passed, but the target y is None. "
                "Pass a column's name, or one value for each row."
            )
        is_pixels = len(getattr(X, "shape", ())) == 3
        if not is_column_name(y) and not is_pixels and np.asarray(y).ndim == 2:
            y = column_or_1d(y, warn=True)
        samples = describe_in_memory(X, replace(request, labels=y))
        if isinstance(X, pd.DataFrame) and isinstance(y, pd.Series) and is_reordered(y, X.index):
            warn(
                "y has the index of X in another order, but is matched by position. Pass "
                "y.loc[X.index] to match them by index, or y.to_numpy() if the order is right."
            )
        targets = pd.Series(samples.labels, name=samples.label_name)
        if self.unlabeled is not None:
            # As objects, or the gaps would turn whole numbers into floats.
            targets = targets.astype(object).mask(targets.isin([self.unlabeled]))
        if targets.isna().all():
            raise ValueError("No row has a label: y is all NaN or unlabeled. Label at least one.")
        return samples, targets

    def _encoded(self, targets: pd.Series) -> tuple[np.ndarray | None, np.ndarray]:
        """The classes and each row's place among them, or None and each row's number."""
        raise NotImplementedError

    def _blend(self, X: Any) -> np.ndarray:
        check_is_fitted(self)
        warn_if_shuffled(X)
        trained = self.som_.trained
        found = trained.nearest(trained.read(X), BLENDED_UNITS)
        values = blended(trained, found, self.unit_values_.reshape(trained.grid.n_units, -1))
        values[found.units[:, 0] < 0] = self.prior_
        return values

    def _scored(self, X: Any, y: Any, sample_weight: Any) -> tuple[Samples, np.ndarray, Any]:
        """The rows that have a label, with their labels and their weights."""
        check_is_fitted(self)
        request = Request(expected=self.som_.trained.expects, sample_weight=sample_weight)
        samples, targets = self._labelled_rows(X, y, request)
        known = np.flatnonzero(targets.notna())
        rows, truth = samples.subset(known), targets.iloc[known].infer_objects().to_numpy()
        return rows, truth, rows.weights

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        return tags


class SOMClassifier(ClassifierMixin, Predictor):
    """A map whose units vote. Units with few labelled rows, or none, borrow from their neighbours.

    Parameters
    ----------
    shape, lattice, toroid, metric, scale … : as for :class:`SOM`
        By default the radius ends at 0.35 or less, which fits the rows more closely.
    unlabeled : optional
        A value of y that means "no label", such as -1. None and NaN always do.

    Attributes
    ----------
    som_ : SOM
        The map. ``som_.map(X, y)`` opens in any view.
    classes_ : ndarray
        The classes, in the order of `predict_proba`'s columns.
    unit_values_ : ndarray of shape (units, classes)
        Each unit's probabilities.
    """

    def _encoded(self, targets: pd.Series) -> tuple[np.ndarray, np.ndarray]:
        labels = targets.infer_objects().to_numpy()
        are_numbers = labels.dtype.kind in "biuf"
        if not are_numbers and not all(isinstance(one, str) for one in pd.unique(labels)):
            raise ValueError(
                "Unknown label type: y must be all text or all whole numbers. Convert it, and "
                "mark the rows that have no label with None."
            )
        codes, classes = pd.factorize(labels, sort=True)
        if labels.dtype.kind == "f" and np.isfinite(labels).all() and (labels % 1).any():
            raise ValueError(
                "Unknown label type: continuous. y has fractions, so its values are no classes. "
                "To predict a number, use SOMRegressor."
            )
        if are_numbers:
            check_classification_targets(labels)
        # -1 and 1, or -1, 0 and 1, are usual classes. Among 0, 1, 2 … it is scikit-learn's mark.
        if classes.dtype.kind in "if" and classes[0] == -1 and classes[-1] > 1:
            warn("y holds -1, which counts as a class. If it means no label, pass unlabeled=-1.")
        return classes, codes

    def predict_proba(self, X: Any) -> np.ndarray:
        """(rows, classes): a blend of the probabilities of each row's nearest units."""
        shares = np.maximum(self._blend(X), 0)
        return shares / shares.sum(axis=1, keepdims=True)

    def predict(self, X: Any) -> np.ndarray:
        """(rows,): the likeliest class. A row with no values gets the commonest."""
        likeliest = self.predict_proba(X).argmax(axis=1)
        return self.classes_[likeliest]

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """The accuracy, over the rows that have a label."""
        return float(super().score(*self._scored(X, y, sample_weight)))


class SOMRegressor(RegressorMixin, Predictor):
    """A map with a mean on each unit. Units with few labelled rows borrow from their neighbours.

    Parameters
    ----------
    shape, lattice, toroid, metric, scale … : as for :class:`SOM`
        By default the radius ends at 0.35 or less, which fits the rows more closely.
    unlabeled : optional
        A value of y that means "no label", such as -9999. None and NaN always do.

    Attributes
    ----------
    som_ : SOM
        The map. ``som_.map(X, y)`` opens in any view.
    unit_values_ : ndarray of shape (units,)
        Each unit's value.
    """

    def _encoded(self, targets: pd.Series) -> tuple[None, np.ndarray]:
        try:
            values = column_values(targets.infer_objects())
        except ValueError as error:
            raise ValueError(f"{error} To predict a class, use SOMClassifier.") from None
        if not np.isfinite(values).all():
            raise ValueError(
                "y holds infinity. Replace it with a number, or with NaN for no label."
            )
        return None, values

    def predict(self, X: Any) -> np.ndarray:
        """(rows,): a blend of the nearest units' values. A row with no values gets the mean."""
        return self._blend(X)[:, 0]

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """R², over the rows that have a label."""
        return float(super().score(*self._scored(X, y, sample_weight)))

    def __sklearn_tags__(self) -> Any:
        tags, shape = super().__sklearn_tags__(), self.get_params(deep=False)["shape"]
        is_pair = isinstance(shape, tuple | list) and all(isinstance(side, int) for side in shape)
        tags.regressor_tags.poor_score = is_pair and math.prod(shape) < _FEW_UNITS
        return tags
