"""Classic tables that come with scikit-learn."""

from collections.abc import Sequence

import pandas as pd


def iris() -> pd.DataFrame:
    """Fisher's 150 irises: four measurements in centimetres, and the "species"."""
    return _labelled("iris", "species", ["setosa", "versicolor", "virginica"])


def wine() -> pd.DataFrame:
    """Forina's 178 Italian wines: 13 chemical measurements, and the "cultivar"."""
    return _labelled("wine", "cultivar", ["cultivar 1", "cultivar 2", "cultivar 3"])


def digits() -> pd.DataFrame:
    """Alpaydin and Kaynak's 1,797 handwritten digits: 8×8 grey levels, and the "digit"."""
    return _labelled("digits", "digit", list("0123456789"))


def _labelled(name: str, column: str, classes: Sequence[str]) -> pd.DataFrame:
    """The label is categorical text, so that it is never taken for a feature."""
    from sklearn import datasets

    features, codes = getattr(datasets, f"load_{name}")(return_X_y=True, as_frame=True)
    return features.assign(**{column: pd.Categorical.from_codes(codes, classes)})
