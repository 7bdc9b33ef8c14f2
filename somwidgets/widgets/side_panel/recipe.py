"""The call of explore that made a map, so that it can be made again with changes."""

import ast
import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd
from scipy import sparse

from somwidgets.automatic import describe_for, train_and_map
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import READING_PARAMETERS, SOM
from somwidgets.core.training.batch import DEFAULT_EPOCHS, SPARSE_EPOCHS
from somwidgets.data.advice import Advice
from somwidgets.data.request import Request
from somwidgets.data.samples import Description, Samples

#: The arguments of explore that say how to read the data. The others are the SOM's.
READING = ("labels", "features", "text", "mask", "nodata", "sample_weight")
_LONGEST_LITERAL = 20_000


@dataclass(frozen=True, eq=False)
class FirstCall:
    """What the user gave is not lost by a map that does without it."""

    arguments: dict[str, Any]
    features: list[str]
    label_name: str


@dataclass(frozen=True, eq=False)
class Recipe:
    data: Any
    #: Those that were given.
    arguments: dict[str, Any]
    #: How to write the data, and each argument that is no literal, in Python.
    spelling: dict[str, str] = field(default_factory=dict)
    #: What the data called for when it was last read.
    advice: tuple[Advice, ...] = ()
    #: None until a map has been trained.
    first: FirstCall | None = None

    @classmethod
    def of_call(cls, data: Any, arguments: dict[str, Any], variables: dict[str, Any]) -> Self:
        """``variables`` are the caller's, among which the data may have a name."""
        names = {id(value): name for name, value in variables.items() if name[:1] != "_"}
        spelling = {
            name: names.get(id(value), name)
            for name, value in ({"data": data} | arguments).items()
            if name == "data" or _literal(value) is None
        }
        if isinstance(data, str | os.PathLike):
            spelling["data"] = repr(os.fspath(data))
        return cls(data, arguments, spelling)

    def changed(self, arguments: dict[str, Any]) -> Self:
        """None takes an argument out, but for ``scale``, where it means no scaling."""
        merged = self.arguments | arguments
        kept = {name: one for name, one in merged.items() if one is not None or name == "scale"}
        return replace(self, arguments=kept)

    def given_labels(self) -> dict[str, Any]:
        """The labels of the first call by their name, which need be that of no column."""
        labels = self.first and self.first.arguments.get("labels")
        return {} if self.first is None or labels is None else {self.first.label_name: labels}

    def read(self) -> Description:
        reading: dict[str, Any] = {
            name: self.arguments.get(name) for name in (*READING, *READING_PARAMETERS)
        }
        return describe_for(None, self.data, Request(**reading))

    def train(
        self, data: Description, progress: Callable[[float], None] | None = None
    ) -> tuple[Self, Mapping]:
        """The mapping, and this recipe with its advice. ``progress`` hears the share done."""
        training = {name: one for name, one in self.arguments.items() if name not in READING}
        is_sparse = isinstance(data, Samples) and sparse.issparse(data.matrix)
        epochs = training.get("epochs") or (SPARSE_EPOCHS if is_sparse else DEFAULT_EPOCHS)

        def after_epoch(som: SOM) -> None:
            assert progress is not None
            # Laying the rows on the map comes after the last epoch.
            progress(len(som.history_) / (epochs + 1))

        advice: list[Advice] = []
        mapping = train_and_map(None, data, training, progress and after_epoch, advice.extend)
        # A file or a frame is not read again: it may have changed since.
        can_change = isinstance(self.data, str | os.PathLike | pd.DataFrame)
        source = mapping.samples.source if can_change and isinstance(data, Samples) else self.data
        first = self.first or FirstCall(
            self.arguments, mapping.features.column_names(), mapping.samples.label_name
        )
        return replace(self, data=source, advice=tuple(advice), first=first), mapping

    def code(self) -> list[str]:
        """The arguments of the call, as Python."""
        given = self.first.arguments if self.first else self.arguments
        spelt = {
            n: one for n, one in self.spelling.items() if self.arguments.get(n) is given.get(n)
        }
        written = (
            f"{name}={_literal(value) or spelt.get(name, name)}"
            for name, value in self.arguments.items()
        )
        return [self.spelling["data"], *written]


def _literal(value: Any) -> str | None:
    """Python that gives the value back, if it is plain and short enough."""
    if not isinstance(value, str | int | float | list | tuple | dict | None):
        return None
    if isinstance(value, list | tuple | dict) and len(value) > _LONGEST_LITERAL // 10:
        return None
    written = repr(value)
    try:
        ast.literal_eval(written)
    except (ValueError, SyntaxError):
        return None
    return written if len(written) <= _LONGEST_LITERAL else None
