"""The selected rows and units, which follow each other."""

from collections.abc import Callable
from typing import Any

import numpy as np

from somwidgets.checks import check_numbers
from somwidgets.core.mapping import Mapping
from somwidgets.core.summaries import chosen_rows
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.state.traits import Setting
from somwidgets.widgets.state.wire import from_bits, to_bits

LAYERS = (LayerSpec("selection", 100, always=("lattice",)),)


class Look:
    #: Of the paper that lies over the units that are not selected.
    veil_opacity = 0.5
    #: In pixels, from a cell's size.
    outline_width = Clamped(1 / 6, 1, 2)
    #: In pixels. A region of smaller cells has only the veil.
    smallest_outlined_cell = 3


def _units(mapping: Mapping, given: Any, name: str) -> np.ndarray:
    return check_numbers(name, given, mapping.som.grid_.n_units)


def _numbers(read: Callable[[Mapping, Any, str], np.ndarray], doc: str) -> Setting[list[int]]:
    def check(view: Any, name: str, value: Any) -> list[int]:
        return list(read(view.mapping, [] if value is None else value, name).tolist())

    return Setting((), check, doc).tag(to_json=to_bits, from_json=from_bits)


class SelectionLayer(Layer):
    selection = _numbers(
        chosen_rows, "list of int: the selected rows' numbers. A mask can be set too."
    )
    selected_units = _numbers(
        _units,
        "list of int: the selected units. Setting it selects their rows.",
    )

    def _implied(self, name: str, value: Any) -> dict[str, Any]:
        bmu = self.mapping.bmu
        if name == "selection":
            return {"selected_units": np.unique(bmu[value][bmu[value] >= 0])}
        if name == "selected_units":
            return {"selection": np.isin(bmu, value)}
        return super()._implied(name, value)

    @property
    def selected(self) -> Any:
        """The selected rows, in the type that the data was passed in."""
        return self.mapping.samples.take(np.array(self.selection, dtype=np.intp))
