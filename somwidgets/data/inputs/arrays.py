"""Arrays, image cubes and sparse matrices as samples."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.data.features import Features, feature_numbers
from somwidgets.data.inputs.texts import with_text
from somwidgets.data.layouts import ImageLayout, Layout
from somwidgets.data.matrices import as_array, as_csr, blank_out, check_shape
from somwidgets.data.request import Request
from somwidgets.data.samples import Samples


def numbered_features(features: Any, count: int) -> np.ndarray:
    """The columns of an array that ``features`` gives by number, as a mask, or as x0, x1 …"""
    return feature_numbers(features, Features.unnamed(count).shown_names())


def read_array(data: Any, request: Request) -> Samples:
    """Without a copy where that is possible."""
    if request.category_names:
        raise ValueError("categorical names columns of a table. Pass pandas.DataFrame(data).")
    matrix, layout = as_csr(data) if sparse.issparse(data) else as_array(data), Layout()
    is_image = matrix.ndim == 3
    if is_image:
        height, width, bands = matrix.shape
        matrix, layout = matrix.reshape(height * width, bands), ImageLayout(height, width)
    check_shape(matrix.shape)
    features = Features.unnamed(matrix.shape[1], "band" if is_image else "number")
    if request.features is not None:
        numbers = numbered_features(request.features, len(features))
        matrix = matrix[:, numbers]
        features = Features.named([f"x{number}" for number in numbers], features.kinds[0])
    matrix = blank_out(matrix, request.mask, request.nodata, layout.shape(matrix.shape[0]))
    samples = Samples(matrix=matrix, source=data, features=features, layout=layout)
    if request.text is None:
        return samples
    table, text = with_text(pd.DataFrame(index=range(len(samples))), request.text)
    return replace(samples, table=table, text=text)
