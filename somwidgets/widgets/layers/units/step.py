"""One step of sequential training. Only the player has its feed."""

from typing import TypedDict

import numpy as np

from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.layer import LayerSpec
from somwidgets.widgets.layers.spaces.net import project_among_samples
from somwidgets.widgets.recording import Recording

LAYERS = (LayerSpec("step", 220, always=("lattice", "net")),)


class Step(TypedDict):
    winner: int
    #: (units,): the kernel's weight around the winner.
    influence: np.ndarray
    #: On the data's plane: the sample, and (units, 2) the prototypes before the step.
    sample: np.ndarray
    before: np.ndarray


def step_data(mapping: Mapping, recording: Recording) -> Step | None:
    step = recording.steps[recording.mappings.index(mapping)]
    if step is None:
        return None
    project, _ = project_among_samples(mapping)
    sample = recording.sample_of(step)
    return {
        "winner": step.winner,
        "influence": step.influence.astype("f4"),
        "sample": project(sample),
        "before": project(step.before),
    }
