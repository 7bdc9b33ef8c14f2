import math
from itertools import combinations, product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial import KDTree

import somwidgets as sw
from somwidgets.analysis.neighbors import nearest_rows
from somwidgets.analysis.sky import gathering, mesh
from tests import literal
from tests.literal import case, every_grid, every_kind, som_on


def shortest(way, period):
    """Between two stars, as a complex number. The period is None on a flat map."""
    turns = (
        [0] if period is None else [complex(*(period * n)) for n in product((0, -1, 1), (0, -1, 1))]
    )
    return min((way + turn for turn in turns), key=abs)


def literal_repulsion(places, period=None):
    pushes, total = np.zeros(len(places), complex), 0
    for first, second in combinations(range(len(places)), 2):
        way = shortest(places[first] - places[second], period)
        if abs(way) <= 3:
            q = 1 / (1 + abs(way) ** 2)
            pushes[first] += q * q * way
            pushes[second] -= q * q * way
            total += q
    return pushes, total


def literal_steps(grid, units, start, neighbors, steps):
    s, n = 0.7 * math.sqrt(grid.n_units / len(units)), len(units)
    period = grid.period / s if grid.toroid else None
    homes = np.array([complex(*literal.position(grid, unit)) for unit in units]) / s
    places, speed = homes + start @ [1, 1j] / s, 0
    weights = [rank**-0.5 for rank in range(1, neighbors.shape[1] + 1)]
    for step in range(steps):
        pushes, total = literal_repulsion(places, period)
        forces = 0.55 * n / total * pushes
        for star, own in enumerate(neighbors):
            for other, weight in zip(own, weights, strict=True):
                way = shortest(places[other] - places[star], period)
                pull = weight / sum(weights) * way / (1 + abs(way) ** 2)
                forces[star] += pull
                forces[other] -= pull
        speed = 0.8 * speed + gathering._RATE * (1 - step / steps) * forces
        places = places + speed
    return np.column_stack([(places - homes).real, (places - homes).imag]) * s


def shifts_of(mapping):
    places = sw.star_positions(mapping, placement="neighbors")
    return places - mapping.som.grid_.positions[mapping.bmu]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("wraps", [False, True])
@pytest.mark.parametrize(("spacing", "error"), [(mesh._SPACING, 0.2), (0.1, 0.04)])
def test_the_mesh_gives_the_sums_over_pairs(monkeypatch, seed, wraps, spacing, error):
    # Even a fine mesh blurs the step at which the force ends.
    monkeypatch.setattr(mesh, "_SPACING", spacing)
    size = np.array([13.0, 9.0])
    places = (np.random.default_rng(seed).random((80, 2)) @ (size * [1, 1j])).astype(np.complex64)
    pushes, total = mesh.Mesh(size, np.array([wraps, wraps])).repulsion(places)
    wanted, wanted_total = literal_repulsion(places, size if wraps else None)
    assert np.linalg.norm(pushes - wanted) < error * np.linalg.norm(wanted)
    assert total == pytest.approx(wanted_total, rel=error / 2)


def test_repulsion_worked_by_hand(monkeypatch):
    # Two stars 2 apart have q = 1/5, and the third is out of range.
    monkeypatch.setattr(mesh, "_SPACING", 0.05)
    places = np.array([1 + 1j, 3 + 1j, 3 + 5j], np.complex64)
    pushes, total = mesh.Mesh(np.array([6.0, 6.0]), np.array([False, False])).repulsion(places)
    assert_allclose(pushes, [-2 / 25, 2 / 25, 0], atol=1e-3)
    assert total == pytest.approx(1 / 5, abs=2e-3)


@pytest.mark.parametrize(("lattice", "toroid"), [("rect", False), ("hex", False), ("rect", True)])
def test_the_steps_are_literal(monkeypatch, lattice, toroid):
    # So few and short that no star meets a bound.
    monkeypatch.setattr(gathering, "_STEPS", 3)
    monkeypatch.setattr(gathering, "_RATE", 0.15)
    monkeypatch.setattr(gathering, "apart", lambda grid, units, shifts: shifts)
    monkeypatch.setattr(mesh, "_SPACING", 0.05)
    grid, rng = sw.Grid((4, 5), lattice, toroid), np.random.default_rng(0)
    units, start = np.arange(40) // 2, rng.uniform(-0.2, 0.2, (40, 2))
    neighbors = (np.arange(40)[:, None] + [1, 9, 32]) % 40
    wanted = literal_steps(grid, units, start, neighbors, 3)
    assert np.abs(wanted - start).mean() > 0.03
    assert_allclose(gathering.settled(grid, units, start, neighbors), wanted, atol=0.004)


@every_grid
@pytest.mark.parametrize("rows", [1, 2, 11, 700])
def test_every_star_stays_on_the_map_and_within_a_cell_of_its_unit(grid, rows):
    mapping = case(grid, rows=rows)[0]
    shifts = shifts_of(mapping)
    assert np.linalg.norm(shifts, axis=1).max() <= 1 + 1e-3
    places = grid.positions[mapping.bmu] + shifts
    assert (places >= grid.positions.min(axis=0) - 0.501).all()
    assert (places <= grid.positions.max(axis=0) + 0.501).all()


@every_kind
def test_every_kind_of_data_keeps_more_neighbours_than_smooth_does(kind):
    data = case(sw.Grid((1, 1)), kind, rows=500)[1]
    metric = "cosine" if "cosine" in kind else "euclidean"
    mapping = sw.SOM((8, 10), metric=metric, random_state=0).fit(data).map(data)
    rows = np.flatnonzero(mapping.mapped)
    true = nearest_rows(mapping, rows, 10)

    def recall(placement):
        stars = sw.star_positions(mapping, placement=placement)[rows]
        seen = rows[KDTree(stars).query(stars, range(2, 12))[1]]
        return (true[:, :, None] == seen[:, None]).sum() / true.size

    # With gaps, many of the nearest rows are so by chance, and lie far off on the map.
    assert recall("neighbors") > recall("smooth") + (0.01 if kind == "gaps" else 0.03)


def test_the_sky_does_not_depend_on_the_run_or_the_threads():
    rows = np.random.default_rng(0).normal(size=(2500, 4))
    som = sw.SOM((6, 8), random_state=0, n_jobs=1).fit(rows)
    first = shifts_of(som.map(rows))
    assert_array_equal(first, shifts_of(som.set_params(n_jobs=3).fit(rows).map(rows)))


def test_neighbours_across_a_toroids_seam_meet_at_the_seam():
    grid, units = sw.Grid((5, 6), toroid=True), np.array([12, 17])
    shifts = gathering.settled(grid, units, np.zeros((2, 2)), np.array([[1], [0]]))
    assert shifts[0, 0] < -0.2 < 0.2 < shifts[1, 0]


def test_noise_stays_even_with_no_rim_and_no_lattice():
    rows = np.random.default_rng(0).normal(size=(3000, 10))
    stars = sw.star_positions(
        sw.SOM((12, 15), random_state=0).fit(rows).map(rows), 0.25, True, "neighbors"
    )
    counts = np.histogram2d(*stars.T, (5, 4), [(-0.5, 14.5), (-0.5, 11.5)])[0]
    assert counts.std() < 0.15 * counts.mean()
    assert np.histogram(stars % 1, 10, (0, 1))[0].max() < 0.125 * stars.size


def test_progress_rises_to_the_end():
    mapping, heard = case(sw.Grid((4, 5)), "gaps")[0], []
    gathering.gathered(mapping, np.zeros((mapping.mapped.sum(), 2)), heard.append)
    assert heard == sorted(heard)
    assert heard[0] < 0.1 < 0.999 < heard[-1] <= 1


def test_quickness_goes_by_rows_and_their_width():
    def is_quick(rows, features, dense=True):
        data = np.random.default_rng(0).random((rows, features), dtype=np.float32)
        som = som_on(sw.Grid((20, 20)), data[:400])
        return gathering.is_quick(som.map(data if dense else sparse.csr_array(data)))

    assert is_quick(20_000, 16)
    assert is_quick(8000, 100)
    assert not is_quick(50_000, 2)
    assert not is_quick(8000, 1000)
    assert not is_quick(8000, 100, dense=False)


def test_a_new_row_joins_its_neighbours_worked_by_hand():
    # Every star stands at (1.5, 0.25). The row on unit 4 gets as near as its reach allows.
    som = sw.SOM.from_codebook(np.arange(5.0).reshape(1, 5, 1))
    mapping, shifts = (
        som.map([[1.4], [1.6], [np.nan]]),
        np.array([[0.5, 0.25], [-0.5, 0.25], [np.nan] * 2]),
    )
    joined = gathering.joining(mapping, shifts, som.map([[1.3], [np.nan], [2.2], [4]]))
    assert_allclose(joined[:3], [[0.5, 0.25], [np.nan] * 2, [-0.5, 0.25]], atol=1e-5)
    assert 0.8 <= np.linalg.norm(joined[3]) <= 1
    assert joined[3, 0] / joined[3, 1] == pytest.approx(-10, rel=1e-4)


def test_stars_do_not_line_up_on_a_toroids_seam():
    # Each star's neighbours are on the two units across the seam.
    grid, units = sw.Grid((5, 6), toroid=True), np.repeat([12, 17, 16], [20, 60, 60])
    neighbors = np.random.default_rng(0).integers(20, 140, (140, 10))
    start = np.random.default_rng(1).uniform(-0.2, 0.2, (140, 2))
    x = gathering.settled(grid, units, start, neighbors)[:20, 0]
    assert x.mean() < -0.2
    assert (x < -0.49).mean() < 0.25
