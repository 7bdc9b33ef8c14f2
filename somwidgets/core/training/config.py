"""How a map is to be trained."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from somwidgets.checks import check_choice, check_count, check_flag, check_positive
from somwidgets.core.grid import Grid, default_shape
from somwidgets.core.kernels import KERNELS
from somwidgets.core.space import METRICS
from somwidgets.core.training.initial import STARTS
from somwidgets.core.training.scaling import check_scale


@dataclass(frozen=True, eq=False)
class TrainingConfig:
    """The parameters of ``SOM`` that decide the result, checked."""

    shape: tuple[int, int] | None
    lattice: str
    toroid: bool
    shifted_rows: str
    metric: str
    scale: Any
    feature_weights: Any
    epochs: int | None
    radius: tuple[float, float] | None
    kernel: str
    subsample: bool
    init: str
    random_state: Any

    @classmethod
    def of(cls, estimator: Any) -> Self:
        """The estimator's parameters as they are now."""
        return cls(**{field.name: getattr(estimator, field.name) for field in fields(cls)})

    def __post_init__(self) -> None:
        check_choice("metric", self.metric, METRICS)
        check_scale(self.scale)
        check_choice("kernel", self.kernel, KERNELS)
        check_choice("init", self.init, STARTS)
        check_flag("subsample", self.subsample)
        if self.epochs is not None:
            check_count("epochs", self.epochs)
        if self.radius is not None:
            if not isinstance(self.radius, tuple | list) or len(self.radius) != 2:
                raise ValueError(f"radius must be (start, end), such as (8, 0.5): {self.radius!r}.")
            for radius in self.radius:
                check_positive("Each radius", radius)

    def grid_for(self, n_rows: int) -> Grid:
        shape = self.shape
        if shape is None:
            shape = default_shape(n_rows, even_rows=self.lattice == "hex" and bool(self.toroid))
        return Grid(shape, self.lattice, self.toroid, self.shifted_rows)

    def rng(self) -> np.random.Generator:
        seed = self.random_state
        if isinstance(seed, np.random.RandomState):
            seed = seed.randint(2**31 - 1)
        elif seed is not None and not isinstance(seed, np.random.Generator):
            seed = check_count("random_state", seed, least=0)
        return np.random.default_rng(seed)
