"""The U-matrix, the histograms, the densities and the errors."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import somwidgets as sw
from somwidgets.analysis.density import density, pareto_radius
from somwidgets.analysis.errors import distortion, unit_errors
from somwidgets.analysis.histogram import smoothed_histograms
from somwidgets.analysis.u_matrix import fences
from somwidgets.core.dask.sampled_mapping import SampledMapping
from somwidgets.data.door import describe
from tests import literal
from tests.literal import GRIDS, KERNELS, case, every_grid, every_kind, ranked_units, som_on

GRID = sw.Grid((4, 5), "hex")


@every_grid
@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_u_matrix_and_fences_measure_to_the_neighbours(grid, metric):
    som = som_on(grid, metric=metric)
    apart = literal.distances(som.codebook_, som.codebook_, metric)
    wanted = [apart[i, literal.neighbors(grid, i) or [i]].mean() for i in range(grid.n_units)]
    assert_allclose(sw.u_matrix(som), wanted, atol=1e-12)
    found = fences(som)
    assert sorted(zip(found.start, found.end, strict=True)) == [
        (i, j)
        for i, j in np.ndindex(apart.shape)
        if i < j and literal.lattice_distance(grid, i, j) == 1
    ]
    assert_allclose(found.height, apart[found.start, found.end])


@pytest.mark.parametrize("name", ["Atom", "Chainlink", "Hepta", "Lsun"])
def test_u_matrix_agrees_with_esom(data_dir, name):
    theirs = np.loadtxt(data_dir / f"esom/{name}.umx", comments=["%", "#"])
    ours = sw.u_matrix(sw.load(data_dir / f"esom/{name}.wts"))
    assert np.corrcoef(ours, theirs.ravel())[0, 1] > 0.999


def literal_histogram(to_units, spread):
    votes, spread = np.zeros(to_units.shape[1]), min(spread, to_units.shape[1])
    for _, units in ranked_units(to_units):
        for rank in range(spread):
            votes[units[rank]] += (spread - rank) / (spread * (spread + 1) / 2)
    return votes


@every_kind
def test_histogram_shares_each_vote_among_the_nearest_units(kind):
    mapping, _, to_units = case(GRID, kind)
    if kind == "sparse cosine":
        assert not mapping.mapped[3]
    spreads = [3, 1, 9, 30]
    wanted = [literal_histogram(to_units, spread) for spread in spreads]
    assert_allclose(smoothed_histograms(mapping, spreads), wanted, atol=1e-12)
    assert_allclose(sw.smoothed_histogram(mapping, 1), mapping.hits)


@given(st.sampled_from(GRIDS), st.integers(1, 12), st.integers(0, 99))
def test_histogram_is_literal_on_every_lattice(grid, spread, seed):
    mapping, _, to_units = case(grid, seed=seed)
    assert_allclose(sw.smoothed_histogram(mapping, spread), literal_histogram(to_units, spread))


def test_estimates_from_a_sample_keep_the_total_and_stay_close():
    mapping = case(GRID, "gaps", rows=6000)[0]
    exact, estimate = (
        sw.smoothed_histogram(mapping, 12),
        smoothed_histograms(mapping, [12], sample=900),
    )
    assert estimate.sum() == pytest.approx(mapping.hits.sum())
    assert 0 < np.abs(estimate[0] - exact).max() < 0.05 * exact.max()
    exact = sw.p_matrix(mapping)
    assert 0 < np.abs(density(mapping, sample=900) - exact).mean() < 0.1 * exact.mean()


def test_a_mapping_that_holds_a_sample_is_scaled_to_all_rows():
    half, data, _ = case(GRID)
    whole = half.som.map(np.vstack([data, data]))
    held = SampledMapping(
        half.som, describe(data), rows=np.arange(40), n_rows=80, tally=whole.tally
    )
    for method in (unit_errors, distortion, lambda m: sw.p_matrix(m, 2)):
        assert_allclose(method(held), method(whole))
    assert_allclose(smoothed_histograms(held, [2, 9]), smoothed_histograms(whole, [2, 9]))


@every_kind
def test_p_matrix_counts_the_rows_within_the_18th_percentile(kind):
    mapping, data, to_units = case(GRID, kind)
    pairs = literal.distances(data, data, mapping.som.metric)[np.triu_indices(40, 1)]
    radius = np.nanpercentile(pairs, 18)
    assert pareto_radius(mapping) == pytest.approx(radius)
    counts, heights = (to_units <= radius).sum(axis=0), sw.u_matrix(mapping)
    assert_array_equal(sw.p_matrix(mapping), counts)
    factor = (counts - counts.mean()) / (counts.mean() - counts.max()) + 1
    assert_allclose(sw.u_star_matrix(mapping), heights * factor, atol=1e-12)


def test_a_row_at_exactly_the_radius_is_inside():
    mapping = sw.SOM.from_codebook([[[0, 0], [7, 1], [9, 9]]]).map([[3, 4], [4, 4], [9, 4]])
    assert list(sw.p_matrix(mapping, 5)) == [1, 3, 1]


def test_u_star_is_u_where_the_density_is_level():
    mapping = sw.SOM.from_codebook([[[0.0], [2.0]]]).map([[1.0]])
    assert_allclose(sw.u_star_matrix(mapping), [2, 2])


@every_kind
def test_unit_errors_are_the_mean_distance_of_a_units_rows(kind):
    mapping, _, to_units = case(GRID, kind)
    own = [to_units[mapping.bmu == unit, unit] for unit in range(20)]
    assert_allclose(unit_errors(mapping), [d.mean() if d.size else np.nan for d in own])


@every_kind
@given(st.sampled_from(GRIDS), st.sampled_from(list(KERNELS)))
def test_distortion_weighs_every_squared_distance_by_the_kernel(kind, grid, kernel):
    mapping, _, to_units = case(grid, kind, rows=12)
    h, wanted = literal.kernel_matrix(grid, kernel, 2), np.zeros(grid.n_units)
    for row, units in ranked_units(to_units):
        wanted[units[0]] += h[units[0]] @ to_units[row] ** (1 if "cosine" in kind else 2)
    assert_allclose(distortion(mapping, 2, kernel), wanted, atol=1e-7)


def test_a_mapping_of_only_empty_rows_has_empty_heights():
    mapping = som_on(GRID).map(np.full((3, 5), np.nan))
    for heights in (sw.smoothed_histogram(mapping, 9), sw.p_matrix(mapping), distortion(mapping)):
        assert_array_equal(heights, np.zeros(20))
    assert np.isnan(unit_errors(mapping)).all()


def test_bad_arguments_are_named(iris_mapping):
    with pytest.raises(ValueError, match="spread"):
        sw.smoothed_histogram(iris_mapping, 0)
    with pytest.raises(ValueError, match="radius"):
        sw.p_matrix(iris_mapping, -1)
    with pytest.raises(TypeError, match=r"som\.map\(data\)"):
        sw.p_matrix(iris_mapping.som)
    with pytest.raises(TypeError, match="SOM or a Mapping"):
        sw.u_matrix(np.zeros((3, 3, 2)))
