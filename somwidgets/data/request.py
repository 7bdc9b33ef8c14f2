"""What a caller says about its data."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from somwidgets.data.features import Features
from somwidgets.data.row_shape import RowShape


@dataclass(frozen=True, eq=False)
class MapInput:
    """What a trained map expects of the rows that are laid on it."""

    features: Features
    metric: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Request:
    """The first fields are the arguments of ``explore`` that have those names."""

    labels: Any = None
    features: Any = None
    text: Any = None
    categorical: Any = None
    sample_weight: Any = None
    row_shape: Any = None
    sample_dims: Any = None
    mask: Any = None
    nodata: float | None = None
    #: None where the data is for a new map.
    expected: MapInput | None = None
    #: As ``explore`` does, also take files, records and texts, and leave out columns such as ids.
    #: An estimator does not: it takes numbers, and all of them.
    automatic: bool = False
    #: Whether Dask data stays on its workers. Else it is computed, as any other array would be.
    lazy: bool = True
    #: Whether rare levels are pooled. In the first of many chunks they may only seem rare.
    pool_rare: bool = True
    #: The options of ``read_data``, for a file.
    file_options: dict[str, Any] = field(default_factory=dict)
    #: Whether a file's own classes, which the SOM formats have, are the labels by default.
    file_labels: bool = False

    @property
    def expected_names(self) -> Sequence[str] | None:
        return None if self.expected is None else self.expected.features.names

    @property
    def expected_shape(self) -> RowShape | None:
        return None if self.expected is None else self.expected.features.row_shape

    @property
    def adds_all_categories(self) -> bool:
        return isinstance(self.categorical, str) and self.categorical == "auto"

    @property
    def category_names(self) -> list[str]:
        """The columns that ``categorical`` names."""
        given = self.categorical
        if given is None or self.adds_all_categories:
            return []
        if isinstance(given, bool) or not isinstance(given, str | int | Iterable):
            raise ValueError(f'categorical must be "auto" or names of columns, not {given!r}.')
        return [str(name) for name in ([given] if isinstance(given, str | int) else given)]

    @property
    def expects_terms(self) -> bool:
        """Whether the given map can weigh the terms of new texts."""
        return (
            self.expected is not None and self.expected.features.encoding.term_weights is not None
        )
