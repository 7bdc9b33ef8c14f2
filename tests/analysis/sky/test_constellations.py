import numpy as np
import pandas as pd
import pytest

import somwidgets as sw
from somwidgets.analysis.sky.constellations import constellation_pairs


def pairs(spec, values=None, **columns):
    count = len(next(iter(columns.values()))) if columns else 4
    frame = pd.DataFrame({"x": np.arange(count) if values is None else values, **columns})
    som = sw.SOM.from_codebook([[[0], [count]]], feature_names=["x"])
    found = constellation_pairs(som.map(frame.set_axis(["same"] * count)), spec)
    assert (found.dtype, found.shape[1]) == (np.int32, 2)
    return found.tolist()


REPLIES = {"parent": "to", "id": "id"}


def test_given_pairs_lose_repeats_and_self_links():
    assert pairs([(2, 1), (1, 2), (3, 3), (0, 3)]) == [[2, 1], [0, 3]]
    assert pairs([]) == []


def test_replies_join_the_first_copy_of_their_parent():
    ids, parents = ["a", "a", "b", "c", None, "d"], [None, "", "a", "gone", "b", None]
    assert pairs(REPLIES, id=ids, to=parents) == [[0, 2], [2, 4]]


def test_copies_of_a_row_that_answers_itself_stay_apart():
    assert pairs(REPLIES, id=["a", "a"], to=["a", "a"]) == []


@pytest.mark.parametrize(
    "parents", [[np.nan, 10, 11], [None, "10", "11"], pd.array([None, 10, 11], dtype="Int64")]
)
def test_ids_match_whatever_type_the_gaps_gave_them(parents):
    assert pairs(REPLIES, id=[10, 11, 12], to=parents) == [[0, 1], [1, 2]]


def test_columns_without_values_give_no_links():
    assert pairs(REPLIES, id=[1, 2], to=[np.nan, np.nan]) == []
    assert pairs({"group": "g"}, g=[None, None]) == []


def test_groups_are_chained_in_their_order():
    columns = {"g": ["a", "b", "a", None, "a", None, "b"], "t": [np.nan, 2, 5, 0, 1, 0, 1]}
    assert sorted(pairs({"group": "g"}, **columns)) == [[0, 2], [1, 6], [2, 4]]
    assert sorted(pairs({"group": "g", "order": "t"}, **columns)) == [[2, 0], [4, 2], [6, 1]]


def test_a_chain_passes_over_a_row_without_a_star():
    assert pairs({"group": "g"}, [0, np.nan, 2], g=["a"] * 3) == [[0, 2]]
    assert pairs([(0, 1), (0, 2)], [0, np.nan, 2, 3]) == [[0, 2]]


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ([(0, 2)], "row 2"),
        ([(0, -1)], "row -1"),
        ([(0.5, 1)], "pairs of row numbers"),
        ([(0, 1), (1,)], "pairs of row numbers"),
        ("thread", "pairs of row numbers"),
        ({"parent": "thread"}, "has the keys"),
        ({"group": "threads"}, "Did you mean 'thread'"),
        ({"group": "thread", "order": "thread"}, "cannot be put in order"),
    ],
)
def test_a_bad_specification_is_named(spec, cause):
    with pytest.raises(ValueError, match=cause):
        pairs(spec, thread=["a", 1])


def test_columns_need_a_table():
    mapping = sw.SOM.from_codebook([[[0], [1]]]).map([[0], [1]])
    with pytest.raises(ValueError, match="not a table"):
        constellation_pairs(mapping, {"group": "g"})
