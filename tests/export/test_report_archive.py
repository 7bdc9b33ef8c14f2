import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from somwidgets.export.reports.archive import Archive
from tests.export.report_files import decoded

KINDS = st.sampled_from(["i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8", "?"])


def round_trip(value):
    archive = Archive()
    return decoded(archive.text(archive.store(value)))[1]


@given(arrays.arrays(KINDS, arrays.array_shapes(min_side=0, max_side=12)))
def test_any_array_comes_back_unchanged(array):
    np.testing.assert_array_equal(round_trip(array), array.ravel())
    np.testing.assert_array_equal(round_trip(array.T), array.T.ravel())


def test_differences_wrap_round_without_loss():
    steep = (np.arange(4000) * 12_345).astype(np.int16).reshape(20, 200)
    np.testing.assert_array_equal(round_trip(steep), steep.ravel())


def test_decimals_are_exact_and_take_less_room_than_other_floats():
    noise = np.random.default_rng(0).normal(size=5000)
    sizes = []
    for values in (noise.round(3), noise):
        archive = Archive()
        sizes.append(len(archive.text(archive.store(values))))
        np.testing.assert_array_equal(round_trip(values), values)
    assert sizes[0] < sizes[1] / 3


def test_equal_arrays_and_texts_are_stored_once():
    archive, texts = Archive(), [f"text {number}" for number in range(100)]
    roots = [archive.store({name: [np.arange(99), list(texts)]}) for name in "ab"]
    _, (first, second) = decoded(archive.text(roots))
    assert first["a"][0] is second["b"][0]
    assert first["a"][1] is second["b"][1]


def test_a_later_change_to_an_array_is_not_stored():
    archive, values = Archive(), np.arange(5, dtype=np.uint8)
    root = archive.store(values)
    values[:] = 0
    assert decoded(archive.text(root))[1].tolist() == [0, 1, 2, 3, 4]
