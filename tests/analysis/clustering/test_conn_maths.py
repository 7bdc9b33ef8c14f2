from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats
from scipy.spatial.distance import cdist

import somwidgets as sw
from somwidgets.analysis.clustering.peaks import mixture
from somwidgets.analysis.clustering.peaks.cells import neighbour_links
from somwidgets.analysis.clustering.peaks.cleaning import deskewed, spread, without_copies
from somwidgets.analysis.clustering.peaks.row_sample import row_sample
from somwidgets.analysis.clustering.peaks.unit_graph import average_linkage
from somwidgets.analysis.clustering.peaks.valleys import discriminant, isolation, valley_evidence


@given(st.integers(0, 10**6), st.integers(2, 14))
def test_average_linkage_merges_as_the_literal_rule_does(seed, count):
    rng = np.random.default_rng(seed)
    present = (rng.random((count, count)) < 0.3) + np.eye(count, k=1)
    strength = np.triu(rng.random((count, count)) * present, k=1)
    strength += strength.T
    groups = [[node] for node in range(count)]
    for pair in average_linkage(sparse.csr_array(strength)):
        first, second = max(combinations(groups, 2), key=lambda two: strength[np.ix_(*two)].mean())
        assert len(set(first) & set(pair)) == len(set(second) & set(pair)) == 1
        first += second
        groups.remove(second)
    assert len(groups) == 1
    graph, left = sparse.csr_array(strength), count // 2
    assert average_linkage(graph, left).tolist() == average_linkage(graph)[: count - left].tolist()


def test_a_gaps_evidence_is_poissons_likelihood_ratio():
    side = 5 + np.arange(20.0)
    # On either side 19 gaps span a width of 19; between them one spans 10.
    expected = 19 * np.log(19 / 19) + np.log(1 / 10) - 20 * np.log(20 / 29)
    assert valley_evidence(np.r_[-side, side], np.ones(40), 1, 1) == pytest.approx(expected)


def test_a_step_in_density_is_no_valley():
    places = np.r_[-np.arange(1.0, 200), 5 * np.arange(1.0, 200)]
    assert valley_evidence(places, np.ones(len(places)), 0.9, 1) < 0.1


def test_weights_fill_a_valley_of_thinned_rows():
    side = np.r_[np.arange(5.0, 100, 10), np.arange(100.0, 300)]
    places = np.r_[-side, side]
    assert valley_evidence(places, np.ones(len(places)), 0.9, 1) > 50
    assert valley_evidence(places, np.where(abs(places) < 100, 10.0, 1), 0.9, 1) < 1


def test_isolation_grows_with_the_gap():
    points = np.array([[-1, 0], [0, 0], [1, 0], [20, 0], [21, 0.0]])
    assert isolation(points, 3) == pytest.approx(2 * 2 * np.log(20 / 2))


def test_a_few_light_rows_among_heavy_ones_are_no_valley():
    places = np.r_[np.arange(-100.0, 0), np.linspace(-0.4, 0.4, 12), np.arange(1.0, 101)]
    assert valley_evidence(places, np.where(abs(places) < 0.5, 0.001, 1), 0.9, 1) < 2


def test_the_discriminant_places_each_row_by_a_fit_without_it():
    points = np.random.default_rng(0).normal(size=(30, 4)) + 2 * (np.arange(30) >= 10)[:, None]
    side = np.repeat([-1.0, 1], [10, 20])
    weights = np.repeat([1 / 20, 1 / 40], [10, 20])
    within = (points[:10].var(axis=0).mean() + points[10:].var(axis=0).mean()) / 2
    penalty = np.diag([0, *[within * (0.01 + 4 / 30)] * 4])
    design, expected = np.column_stack([np.ones(30), points]), []
    for row in range(30):
        weighted = design.T * np.where(np.arange(30) == row, 0, weights)
        expected.append(design[row] @ np.linalg.solve(weighted @ design + penalty, weighted @ side))
    places = discriminant(points, np.arange(10), np.arange(10, 30), 10)
    assert np.allclose(places - places[0], expected - expected[0])
    assert (places < 0).sum() == 10


def test_links_fall_with_distance_on_the_scales_of_both_ends():
    points = np.random.default_rng(0).normal(size=(40, 2))
    distances = cdist(points, points)
    nearest = np.argsort(distances, axis=1)[:, 1:11]
    scale, expected = np.sort(distances, axis=1)[:, 7], np.zeros((40, 40))
    for a, neighbours in enumerate(nearest):
        for b in neighbours:
            expected[[a, b], [b, a]] += np.exp(-2 * distances[a, b] ** 2 / (scale[a] * scale[b]))
    links = neighbour_links(np.take_along_axis(distances, nearest, axis=1), nearest)
    assert np.allclose(links.toarray(), expected)


@pytest.mark.parametrize("tied", [False, True])
def test_the_mixture_is_em_for_two_t_distributions(tied):
    rng = np.random.default_rng(0)
    points = rng.normal(size=(90, 3)) + 2 * (np.arange(90) < 30)[:, None]
    weights, start = rng.uniform(0.5, 1.5, 90), points[:, 0] > 1
    weights /= weights.mean()
    shares, nearness, freedom = np.array([~start, start]) * 1.0, np.ones((2, 90)), mixture._FREEDOM
    for _ in range(mixture._STEPS):
        pulls, counts = shares * nearness * weights, shares @ weights
        means = [np.average(points, axis=0, weights=pull) for pull in pulls]
        scatters = [np.cov(points.T, aweights=pull, ddof=0) * pull.sum() for pull in pulls]
        pooled, densities = sum(scatters) / 90, []
        for part in range(2):
            shape = pooled if tied else (scatters[part] + 3 * pooled) / (counts[part] + 3)
            shape = (1 - mixture._DAMPING) * shape + mixture._DAMPING * np.diag(np.diag(shape))
            shape += mixture._FLOOR * np.trace(pooled) / 3 * np.eye(3)
            densities.append(
                counts[part] * stats.multivariate_t(means[part], shape, freedom).pdf(points)
            )
            apart = cdist(points, [means[part]], "mahalanobis", VI=np.linalg.inv(shape))[:, 0]
            nearness[part] = (freedom + 3) / (freedom + apart**2)
        shares = np.array(densities) / sum(densities)
    found = mixture.mixture_shares(points, weights, start[None], tied=tied)
    assert np.allclose(found[0], shares[1], atol=1e-3)


def test_deskewing_is_yeo_and_johnsons_transform_at_the_same_deviation():
    column = np.random.default_rng(0).gamma(3, 10, 400)
    standard = stats.zscore(column)
    power = max(np.arange(-1, 3.1, 0.25), key=lambda at: stats.yeojohnson_llf(at, standard))
    expected = stats.zscore(stats.yeojohnson(standard, power)) * column.std()
    assert power < 1
    assert np.allclose(deskewed(column[:, None])[:, 0], expected)


def test_ratings_spread_evenly_but_keep_a_real_gap():
    ratings = np.repeat([1.0, 2, 3, 20, 21, 22], 2000)[:, None]
    values = spread(ratings, np.random.default_rng(0))[:, 0]
    assert stats.kstest(values[:4000], stats.uniform(0.5, 2).cdf).pvalue > 0.01
    assert not ((values > 4) & (values < 19)).any()


def test_a_rare_flag_adds_little_noise_to_the_rows_without_it():
    flag = (np.arange(1000) < 10)[:, None] * 1.0
    values = spread(flag, np.random.default_rng(0))
    assert np.abs(values[10:]).max() <= 0.01
    assert values[:10].min() >= 0.01


def test_copies_become_one_row_of_their_summed_weight():
    distinct = np.random.default_rng(0).normal(size=(50, 2))
    distinct[0, 0] = np.nan
    kept, weights, _ = without_copies(np.vstack([distinct, distinct[:20]]), np.full(70, 3.0))
    assert kept.tolist() == list(range(50))
    assert weights.tolist() == [6] * 20 + [3] * 30


def test_the_sample_stands_for_all_hits_and_keeps_rare_units():
    rows = np.random.default_rng(0).normal(size=(40_005, 2))
    rows[:5] += [90, 0]
    mapping = sw.SOM.from_codebook([[[-1, 0], [1, 0], [90, 0]]]).map(rows)
    sample = row_sample(mapping, np.arange(3))
    assert len(sample.points) < 11_000
    assert (sample.units == 2).sum() == 5
    assert np.allclose(np.bincount(sample.units, sample.weights), mapping.hits)
