import numpy as np
import pytest

import somwidgets as sw
from somwidgets.core.training import batch


def test_a_coarser_lattice_keeps_the_edges_or_runs_over_the_seam():
    flat = np.divmod(batch.spaced_units(sw.Grid((21, 31)), 11.5), 31)
    assert [set(places) for places in flat] == [{0, 10, 20}, {0, 10, 20, 30}]
    toroid = np.divmod(batch.spaced_units(sw.Grid((20, 30), toroid=True), 11.5), 30)
    assert [set(places) for places in toroid] == [{0, 10}, {0, 10, 20}]
    assert batch.spaced_units(sw.Grid((1, 401)), 250).tolist() == [0, 200, 400]


def test_a_narrow_kernel_and_a_small_map_use_all_units():
    assert batch.spaced_units(sw.Grid((30, 40)), 2) is None
    assert batch.spaced_units(sw.Grid((10, 10)), 5) is None


@pytest.mark.parametrize(
    "options", [{}, {"lattice": "hex", "toroid": True}, {"kernel": "bubble"}, {"kernel": "linear"}]
)
def test_the_map_is_as_good_as_with_all_units(options, monkeypatch):
    rng = np.random.default_rng(0)
    rows = 3 * rng.normal(size=(15, 4))[rng.integers(15, size=4000)] + rng.normal(size=(4000, 4))

    def errors():
        maps = (sw.SOM((20, 24), random_state=seed, **options).fit(rows) for seed in range(3))
        found = [som.map(rows) for som in maps]
        return np.mean([(one.quantization_error, one.topographic_error) for one in found], axis=0)

    quick = errors()
    monkeypatch.setattr(batch, "spaced_units", lambda grid, radius: None)
    full = errors()
    assert quick[0] != full[0]
    assert quick[0] <= 1.01 * full[0]
    assert quick[1] <= 1.1 * full[1] + 0.01
