import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from somwidgets.analysis.clustering.cuts import check_cuts, cut_groups
from somwidgets.analysis.conn import Links, links

# 0 =5= 1 -1- 2 =6= 3 -2- 4, where unit 4 has no hits, and unit 5 has hits but no link.
CHAIN = Links(
    start=np.array([0, 1, 2, 3]),
    end=np.array([1, 2, 3, 4]),
    strength=np.array([5, 1, 6, 2]),
    start_rank=np.array([1, 2, 1, 2]),
    end_rank=np.array([1, 2, 1, 1]),
    length=np.ones(4, int),
)
HITS = np.array([2, 2, 3, 3, 0, 1])


@pytest.mark.parametrize(
    ("cuts", "units"),
    [
        ([], [0, 0, 0, 0, -1, 1]),
        ([[2, 1]], [1, 1, 0, 0, -1, 2]),
        ([[0, 3]], [0, 0, 0, 0, -1, 1]),
        ([{"weakest": 1}], [1, 1, 0, 0, -1, 2]),
        ([{"weakest": 99}], [2, 3, 0, 1, -1, 4]),
        ([{"merge": [0, 5]}], [0, 0, 0, 0, -1, 0]),
        ([{"merge": [0, 4]}], [0, 0, 0, 0, -1, 1]),
        ([{"assign": [3, 4], "to": 5}], [0, 0, 0, 1, 1, 1]),
        ([{"assign": [0]}, {"assign": [1]}], [1, 2, 0, 0, -1, 3]),
    ],
)
def test_groups_are_numbered_from_the_most_hits(cuts, units):
    assert cut_groups(CHAIN, HITS, check_cuts(cuts, 6)).units.tolist() == units


def test_a_name_stays_with_its_unit_through_later_cuts():
    cuts = [{"name": "old", "unit": 0}, {"name": "left", "unit": 1}, [1, 2]]
    assert cut_groups(CHAIN, HITS, cuts).names == ("0", "left", "2")


@given(st.data())
def test_groups_are_what_a_walk_along_uncut_links_reaches(iris_mapping, data):
    found, hits = links(iris_mapping), iris_mapping.hits
    pairs = np.column_stack([found.start, found.end]).tolist()
    cut = data.draw(st.lists(st.sampled_from(pairs), max_size=150))
    kept = [{a, b} for a, b in pairs if [a, b] not in cut and hits[a] and hits[b]]
    units = cut_groups(found, hits, cut).units
    reached = {data.draw(st.sampled_from(np.flatnonzero(hits).tolist()))}
    while further := [ends for ends in kept if len(ends & reached) == 1]:
        reached = reached.union(*further)
    assert set(np.flatnonzero(units == units[min(reached)])) == reached


@pytest.mark.parametrize(
    "step",
    [
        [0],
        [0, 6],
        [0, 1.5],
        [[0, 1], [2, 3]],
        [[], []],
        "ab",
        {"weakest": 1, "binning": "even"},
        {"merge": [0]},
        {"assign": [6]},
        {"assign": [0], "to": -1},
        {"name": 3, "unit": 0},
        {"name": "a"},
    ],
    ids=str,
)
def test_a_malformed_step_is_refused(step):
    with pytest.raises(ValueError, match=r"step of cuts|binning|assign"):
        check_cuts([step], 6)
