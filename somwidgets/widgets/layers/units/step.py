"""One step of sequential training. Only the player has its feed."""

from typing import TypedDict

import numpy as np

from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import LayerSpec
from somwidgets.widgets.layers.spaces.net import project_among_samples
from somwidgets.widgets.recording import Recording

LAYERS = (LayerSpec("step", 220, always=("lattice", "net")),)


class Look:
    #: A unit that the sample influences less is not marked.
    least_influence = 0.02
    #: How far the winner's cell is mixed towards the accent, and the opacity of that colour.
    tint = 0.8
    tint_opacity = 0.6
    #: On the lattice, in pixels, from a cell's size.
    winner_radius = Clamped(0.35, 4, 10)
    #: In pixels.
    winner_radius_in_data = 8
    winner_edge_width = 2
    sample_radius = 6
    sample_edge_width = 1.5
    #: A dash and a gap of the line from the winner to the sample, in pixels.
    sample_dashes = (3, 3)
    #: In pixels.
    move_width = 1.4
    #: The opacity of a move with no influence. Full influence is opaque.
    faintest_move = 0.25
    #: Of the dot at a move's end, and what full influence adds to that. In pixels.
    moved_diameter = 3
    moved_growth = 4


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
