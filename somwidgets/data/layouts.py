"""How rows lie in the caller's data: one below the other, or as an image's pixels."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.data.frames import is_arrow_table


@dataclass(frozen=True)
class Layout:
    """One row below the other, as in a table. Every other layout is a subclass."""

    #: How ``explore`` scales the features. A table's columns each have a unit of their own.
    usual_scale: ClassVar[str | None] = "standard"

    def shape(self, n_rows: int) -> tuple[int, ...]:
        """The shape of whatever has one value a row, such as labels or a mask."""
        return (n_rows,)

    @property
    def image_shape(self) -> tuple[int, int] | None:
        """(height, width) where the rows are an image's pixels."""
        return None

    def per_row(self, given: Any, source: Any) -> Any:
        """Labels or weights as the caller gave them, in the order of the rows."""
        return given

    def derived(self, name: str, source: Any) -> pd.Series | None:
        """A column that the data does not hold but can give, such as "time.month"."""
        return None

    def subset(self, n_rows: int) -> "Layout":
        """How the rows lie that :meth:`take` gives."""
        return Layout()

    def take(self, source: Any, rows: np.ndarray) -> Any:
        """Those rows of the caller's data, in its own type; None if it cannot be indexed."""
        if isinstance(source, pd.DataFrame | pd.Series):
            return source.iloc[rows]
        if isinstance(source, list | tuple):
            return type(source)(source[row] for row in rows)
        if is_arrow_table(source):
            return source.take(rows)
        if sparse.issparse(source):
            return source.tocsr()[rows].asformat(source.format)
        return source[rows] if hasattr(source, "__getitem__") else None


@dataclass(frozen=True)
class ImageLayout(Layout):
    """The rows are pixels, line by line, and the features are bands."""

    height: int
    width: int

    usual_scale: ClassVar[str | None] = None

    @property
    def image_shape(self) -> tuple[int, int]:
        return (self.height, self.width)

    def shape(self, n_rows: int) -> tuple[int, ...]:
        return (self.height, self.width)

    def take(self, source: Any, rows: np.ndarray) -> Any:
        return np.asanyarray(source)[np.unravel_index(rows, (self.height, self.width))]
