"""What a caller says about its data."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False)
class MapInput:
    """What a trained map expects of the rows that are laid on it."""

    n_features: int
    names: Sequence[str] | None
    metric: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Request:
    """``labels``, ``features``, ``text``, ``mask`` and ``nodata`` are those of ``explore``."""

    labels: Any = None
    features: Any = None
    text: Any = None
    mask: Any = None
    nodata: float | None = None
    #: None where the data is for a new map.
    expected: MapInput | None = None
    #: As ``explore`` does, also take files, records and texts, and leave out columns such as ids.
    #: An estimator does not: it takes numbers, and all of them.
    automatic: bool = False
    #: Whether Dask data stays on its workers. Else it is computed, as any other array would be.
    lazy: bool = True
    #: The options of ``read_data``, for a file.
    file_options: dict[str, Any] = field(default_factory=dict)
    #: Whether a file's own classes, which the SOM formats have, are the labels by default.
    file_labels: bool = False

    @property
    def expected_names(self) -> Sequence[str] | None:
        return None if self.expected is None else self.expected.names
