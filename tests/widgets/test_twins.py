"""Python's half of the steps that exist in both languages. js/tests/ has the browser's."""

import base64
import json

import numpy as np
import pytest

from somwidgets.widgets.state.wire import from_bits, small_ints
from tests.fixtures import twins
from tests.widgets.page import unpack

COMMITTED = json.loads(twins.PATH.read_text())


@pytest.fixture(scope="module")
def fresh():
    return twins.build()


def assert_same(own, kept, where):
    if isinstance(kept, dict):
        assert own.keys() == kept.keys(), where
        for key in kept:
            pair = own[key], kept[key]
            if key == "packed":
                pair = [unpack(base64.b64decode(text)) for text in pair]
            assert_same(*pair, f"{where}.{key}")
    elif isinstance(kept, np.ndarray):
        # On another processor a quantised value may round the other way.
        slack = 1 if where.endswith((".arrows", ".rho")) else 0
        np.testing.assert_allclose(own * 1.0, kept * 1.0, 1e-5, slack + 1e-9, err_msg=where)
    elif isinstance(kept, list):
        assert len(own) == len(kept), where
        for pair in zip(own, kept, strict=True):
            assert_same(*pair, where)
    elif isinstance(kept, float):
        assert own == pytest.approx(kept, rel=1e-5, abs=2e-5), where
    else:
        assert own == kept, where


@pytest.mark.parametrize("step", COMMITTED)
def test_python_gives_the_answers_that_the_browser_is_held_to(fresh, step):
    assert_same(fresh[step], COMMITTED[step], step)


def test_each_filter_of_the_fixture_hides_other_links():
    shown = [tuple(case["shown"]) for case in COMMITTED["conn"]["filters"]]
    assert len(set(shown)) == len(shown)
    assert all(any(case) for case in shown)


@pytest.mark.parametrize("case", COMMITTED["wire"]["bits"])
def test_selection_bits_are_read_with_the_browsers_padding(case):
    assert from_bits(memoryview(bytes([*case["bytes"], 0, 0]))).tolist() == case["members"]


@pytest.mark.parametrize("value", [0, 127, 128, -128, -129, 32767, 32768, 2**31 - 1])
def test_narrowing_keeps_whole_numbers(value):
    narrow = small_ints(np.array([-1, value]))
    assert narrow.tolist() == [-1, value]
    assert narrow.itemsize <= 4
