import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import special_ortho_group

import somwidgets as sw
from somwidgets.analysis.field import gradient_field as module
from somwidgets.analysis.field.gradient_field import default_sigma, field_sums, slider_radii
from tests import literal
from tests.literal import GRIDS, KERNELS, every_grid, som_on


def literal_field(grid, apart, sigma, kernel):
    """Equations 4 to 13, pair by pair, from the distances between prototypes."""
    rho, omega = np.zeros((2, grid.n_units, 4))
    for i, j in np.ndindex(apart.shape):
        ways = literal.ways(grid, i, j) if i != j else []
        for u, v in ways:
            angle = math.atan2(v, u)
            h = KERNELS[kernel](round(math.hypot(u, v), 12), sigma) / len(ways)
            for axis, share in enumerate((math.cos(angle), math.sin(angle))):
                if abs(share) > 1e-9:
                    omega[i, 2 * axis + (share < 0)] += abs(share) * h
                    rho[i, 2 * axis + (share < 0)] += abs(share) * h * apart[i, j]
    arrows = np.zeros((grid.n_units, 2))
    for i, axis in np.ndindex(arrows.shape):
        (r_plus, r_minus), (w_plus, w_minus) = (a[i, 2 * axis : 2 * axis + 2] for a in (rho, omega))
        if r_plus + r_minus:
            arrows[i, axis] = (r_minus * w_plus - r_plus * w_minus) / (r_plus + r_minus)
    return arrows, rho


def assert_literal(som, sigmas, kernel):
    found = field_sums(som, sigmas, kernel)
    apart = literal.distances(som.codebook_, som.codebook_, som.metric)
    for sigma, arrows, rho in zip(sigmas, found.arrows, found.rho, strict=True):
        wanted_arrows, wanted_rho = literal_field(som.grid_, apart, sigma, kernel)
        assert_allclose(rho, wanted_rho, atol=1e-8)
        assert_allclose(arrows, wanted_arrows, atol=1e-8)


@every_grid
def test_field_is_equation_13_on_every_lattice(grid):
    assert_literal(som_on(grid), [1.5, 0.5, 4], "gaussian")


@given(
    st.sampled_from(GRIDS),
    st.sampled_from(list(KERNELS)),
    st.sampled_from([0.7, 1, 2, 2.5, 3, 50]),
    st.sampled_from(["euclidean", "cosine"]),
    st.integers(0, 99),
)
def test_field_is_equation_13_for_any_kernel_and_metric(grid, kernel, sigma, metric, seed):
    assert_literal(som_on(grid, metric=metric, seed=seed), [sigma, 2], kernel)


@pytest.mark.parametrize("toroid", [False, True])
def test_small_blocks_give_the_same_field(monkeypatch, toroid):
    som = som_on(sw.Grid((36, 7), "hex", toroid))
    whole = field_sums(som, [1, 6])
    for name in ("_BLOCK_PAIRS", "_CACHED_PAIRS", "_BATCH_PAIRS"):
        monkeypatch.setattr(module, name, 240)
    assert_allclose(field_sums(som, [1, 6]).arrows, whole.arrows, atol=1e-12)


def test_a_row_of_three_worked_by_hand():
    # The middle unit has ρ₋ = 1, ρ₊ = 3 and ω₊ = ω₋ = 1.
    arrows = sw.gradient_field(sw.SOM.from_codebook([[[0], [1], [4]]]), 1, "bubble")
    assert_allclose(arrows, [[0, 0], [-0.5, 0], [0, 0]])


@pytest.mark.parametrize("grid", [g for g in GRIDS if not g.toroid], ids=literal.grid_name)
@pytest.mark.parametrize("kernel", ["gaussian", "linear"])
def test_edge_arrows_never_point_outward(grid, kernel):
    arrows = sw.gradient_field(som_on(grid), 2.5, kernel)
    assert (arrows[grid.positions == grid.positions.min(axis=0)] >= 0).all()
    assert (arrows[grid.positions == grid.positions.max(axis=0)] <= 0).all()


def test_scaling_shifting_or_rotating_the_weights_leaves_the_field():
    grid = sw.Grid((6, 7))
    codebook = som_on(grid).codebook_
    field = sw.gradient_field(som_on(grid), 2)
    turned = codebook @ special_ortho_group.rvs(5, random_state=0)
    for changed in (codebook * 1e-9, codebook * 1e9, codebook + 1e6, turned):
        assert_allclose(sw.gradient_field(som_on(grid, changed), 2), field, atol=1e-8)


@pytest.mark.parametrize("lattice", ["rect", "hex"])
def test_shifting_a_toroid_shifts_its_field(lattice):
    grid = sw.Grid((6, 8), lattice, toroid=True)

    def rolled(values):
        return np.roll(values.reshape(6, 8, -1), (2, 3), axis=(0, 1)).reshape(48, -1)

    shifted = sw.gradient_field(som_on(grid, rolled(som_on(grid).codebook_)), 3)
    assert_allclose(shifted, rolled(sw.gradient_field(som_on(grid), 3)), atol=1e-12)


def test_equal_prototypes_leave_no_arrows_of_rounding_noise():
    weights = np.tile(np.random.default_rng(0).normal(size=40), (5, 9, 1))
    weights[:, 8] += 3
    assert (
        not sw.gradient_field(sw.SOM.from_codebook(weights), 2, "bubble")
        .reshape(5, 9, 2)[:, :6]
        .any()
    )


def test_features_limit_the_field_to_those_columns(iris_mapping):
    som = iris_mapping.som
    wanted = sw.gradient_field(som_on(som.grid_, som.codebook_[:, [0, 2]]))
    for features in ([0, 2], som.feature_names_in_[[0, 2]], [True, False, True, False]):
        assert_allclose(sw.gradient_field(iris_mapping, features=features), wanted)


def test_field_does_not_depend_on_the_number_of_threads():
    som = som_on(sw.Grid((12, 9)))
    one, three = (sw.gradient_field(som.set_params(n_jobs=n), 3) for n in (1, 3))
    assert_array_equal(one, three)


def test_longest_arrows_flank_the_border_of_setosa(iris):
    mapping = sw.SOM((30, 40), scale="standard", random_state=0).fit(iris).map(iris, "species")
    som, rows = mapping.som, iris.iloc[:, :4].to_numpy()
    nearest_row = literal.distances(som.trained.space.restore(som.codebook_), rows).argmin(axis=1)
    is_setosa = mapping.labels[nearest_row] == "setosa"
    longest = np.argsort(-np.hypot(*sw.gradient_field(som, 5).T))[:20]
    for unit in longest:
        other_side = np.flatnonzero(is_setosa != is_setosa[unit])
        assert som.grid_.distances(unit, other_side).min() <= 5


@pytest.mark.parametrize("kernel", ["gaussian", "gaussian_variance"])
@pytest.mark.parametrize(
    ("shape", "options"),
    [((6, 11), {}), ((30, 40), {}), ((16, 20), {"lattice": "hex", "toroid": True}), ((1, 60), {})],
)
def test_blending_two_radii_stays_within_two_percent(iris, kernel, shape, options):
    som = sw.SOM(shape, scale="standard", random_state=0, **options).fit(iris)
    radii = slider_radii(som.grid_, kernel)

    def normalised(sigmas):
        fields = field_sums(som, sigmas, kernel).arrows
        return fields / np.linalg.norm(fields, axis=2).max(axis=1)[:, None, None]

    stored = normalised(radii)
    for t in (0.25, 0.5, 0.75):
        exact = normalised(radii[:-1] ** (1 - t) * radii[1:] ** t)
        assert np.linalg.norm((1 - t) * stored[:-1] + t * stored[1:] - exact, axis=2).max() < 0.02


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("shape", [(3, 3), (30, 40), (200, 100)])
def test_slider_runs_from_the_first_field_to_half_the_map(kernel, shape):
    radii = slider_radii(sw.Grid(shape), kernel)
    assert (np.diff(radii) > 0).all()
    assert radii[-1] == pytest.approx(max(max(shape) / 2, 2))
    assert sw.gradient_field(som_on(sw.Grid((3, 3))), radii[0], kernel).any()
    if kernel.startswith("gaussian"):
        assert radii[0] == 0.5
    else:
        assert set(range(2, min(max(shape) // 2, 16) + 1)) <= set(radii)


def test_default_radius_is_a_tenth_of_the_shorter_side_and_at_least_one():
    assert [default_sigma(sw.Grid(shape)) for shape in ((30, 40), (6, 11))] == [3, 1]
    som = som_on(sw.Grid((25, 20)))
    assert_array_equal(sw.gradient_field(som), sw.gradient_field(som, 2))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sigma": 0}, "sigma"),
        ({"sigma": np.nan}, "sigma"),
        ({"sigma": "2"}, "sigma"),
        ({"kernel": "gauss"}, "Did you mean 'gaussian'"),
        ({"features": ["stem"]}, "no feature 'stem'"),
        ({"features": []}, "empty"),
    ],
)
def test_bad_arguments_are_named(iris_mapping, options, cause):
    with pytest.raises(ValueError, match=cause):
        sw.gradient_field(iris_mapping, **options)
