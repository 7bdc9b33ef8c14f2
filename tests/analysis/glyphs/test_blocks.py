import numpy as np
import pytest

from somwidgets.analysis.glyphs.blocks import Quantiles, blocks_of
from somwidgets.analysis.glyphs.scales import color_range, colors_for, round_range
from somwidgets.core.grid import Grid


def test_four_by_four_units_merge_into_four_blocks():
    _, blocks = blocks_of(Grid((4, 4)))
    assert blocks.of_unit.reshape(4, 4).tolist() == [[0, 0, 1, 1]] * 2 + [[2, 2, 3, 3]] * 2
    assert blocks.centres.tolist() == [[0.5, 0.5], [2.5, 0.5], [0.5, 2.5], [2.5, 2.5]]
    hits = np.zeros(16)
    hits[[0, 5]] = 1, 3
    # Units 0 and 5 by their hits; the other blocks are empty, so their units count alike.
    assert blocks.means(np.arange(16.0)[:, None], hits).ravel().tolist() == [3.75, 4.5, 10.5, 12.5]
    assert blocks.busiest(hits).tolist() == [5, 2, 8, 10]


@pytest.mark.parametrize("lattice", ["rect", "hex"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (33, 2), (13, 17), (50, 71)])
def test_every_block_has_units_and_lies_among_them(shape, lattice):
    grid = Grid(shape, lattice)
    for blocks in blocks_of(grid):
        assert blocks.sums(np.ones(grid.n_units)).all()
        middles = blocks.means(grid.positions, np.ones(grid.n_units))
        assert np.abs(middles - blocks.centres).max() <= 0.75
        assert blocks.side >= 0.86 * blocks.step


@pytest.mark.parametrize("seed", range(20))
def test_quantiles_are_numpys_of_the_repeated_rows(seed):
    random = np.random.default_rng(seed)
    values = random.integers(0, 30, (80, 3)).astype(float)
    values[random.random(values.shape) < 0.2] = np.nan
    groups, repeats = random.integers(0, 9, 80), random.integers(0, 4, 80)
    found = Quantiles(values, repeats / 3).within(groups, 10, (0.1, 0.9))
    for group, column in np.ndindex(10, 3):
        own = values[groups == group, column].repeat(repeats[groups == group])
        own = own[~np.isnan(own)]
        wanted = np.quantile(own, (0.1, 0.9), method="inverted_cdf") if own.size else np.nan
        np.testing.assert_array_equal(found[:, group, column], wanted)


def test_ranges_have_round_ends_that_hold_the_values():
    assert round_range(-1.83, 2.31, 12) == (-2, 2.5)
    assert round_range(-1e-12, 950, 12) == (0, 1000)
    assert round_range(3, 3, 12) == (3, 6)
    assert color_range("diverging", -0.4, 3.9) == (-4, 4)
    assert color_range("rgb", 12, 201) == (0, 255)
    assert color_range("rgb", 0.1, 0.8) == (0, 1)


def test_colours_suit_the_values():
    noise = np.random.default_rng(0).normal(size=(50, 40))
    assert colors_for("grey", noise.clip(0), "auto") == "ink"
    assert colors_for("grey", noise + 9, "auto") == "grey"
    assert colors_for("field", noise + 9, "auto") == "heat"
    assert colors_for("field", noise, "auto") == "diverging"
    assert colors_for("field", noise, "grey") == "grey"
    assert colors_for("color", noise, "heat") == "rgb"
