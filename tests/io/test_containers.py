"""Workbooks, JSON, Parquet and arrays."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import savemat

import somwidgets as sw
from somwidgets.io.tables.files import read_input

pytestmark = pytest.mark.filterwarnings("error")
ROWS = [["name", "size", "ok"], ["a", 1.234, True], ["b", 2.125, False], ["c", 3, True]]
TABLE = pd.DataFrame(ROWS[1:], columns=ROWS[0])
CUBE = np.arange(24, dtype=np.int16).reshape(2, 3, 4)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_table_is_found_behind_notes_a_title_and_a_margin(tmp_path):
    placed = [[None, "Sizes in 2020"], [], *([None, *row] for row in ROWS)]
    path = workbook(tmp_path / "a.xlsx", notes=[["Read me"], ["Version", 2]], empty=[], data=placed)
    pd.testing.assert_frame_equal(sw.read_data(path), TABLE)


def test_a_second_table_is_mentioned_and_can_be_chosen(tmp_path):
    path = workbook(tmp_path / "a.xlsx", first=ROWS, second=[["u", "v"], [1, 2], [3, 5]])
    with pytest.warns(UserWarning, match="'first' was read, not 'second'.*sheet="):
        assert sw.read_data(path).shape == (3, 3)
    assert sw.read_data(path, sheet="second").shape == sw.read_data(path, sheet=1).shape == (2, 2)
    with pytest.raises(ValueError, match="Did you mean 'second'"):
        sw.read_data(path, sheet="secnd")


def test_numbers_stored_as_text_do_not_change_stored_numbers(tmp_path):
    day = datetime.datetime(2020, 1, 31)
    rows = [["a", "b", "day"], [1.234, "1.500", day], ["2,5", "12.000", day], ["n/a", 7, day]]
    table = sw.read_data(workbook(tmp_path / "a.xlsx", data=rows))
    np.testing.assert_array_equal(table[["a", "b"]], [[1.234, 1500], [2.5, 12000], [np.nan, 7]])
    assert table["day"][0] == "2020-01-31"
    with pytest.raises(ValueError, match=r"line 2: '1\.500' may mean"):
        sw.read_data(workbook(tmp_path / "a.xlsx", data=[["b"], ["1.500"], ["12.000"]]))


def test_a_stray_word_in_a_sheet_is_reported_with_its_row(tmp_path):
    path = workbook(tmp_path / "a.xlsx", data=[["Title"], [], *ROWS, ["d", "oops", True]])
    with pytest.warns(UserWarning, match="line 7: column 'size'"):
        sw.read_data(path)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.jsonl.gz", lambda path: TABLE.to_json(path, orient="records", lines=True)),
        ("a.txt", lambda path: TABLE.to_json(path, orient="records", lines=True)),
        ("a.json", lambda path: TABLE.to_json(path, orient="records", indent=2)),
        ("a.json", lambda path: TABLE.to_json(path, orient="table", index=False)),
        ("a.json", TABLE.to_json),
        ("a.parquet", TABLE.to_parquet),
    ],
)
def test_other_formats_give_the_same_table(tmp_path, name, write):
    write(tmp_path / name)
    pd.testing.assert_frame_equal(sw.read_data(tmp_path / name), TABLE)


def test_json_rows_may_differ_and_nest(tmp_path):
    (tmp_path / "a.jsonl").write_text(
        '{"a": 1, "b": {"c": "NA"}}\n\n{"b": {"c": 2.5}, "t": " x "}\n'
    )
    table = sw.read_data(tmp_path / "a.jsonl")
    np.testing.assert_array_equal(table[["a", "b.c"]], [[1, np.nan], [np.nan, 2.5]])
    assert table["t"][1] == "x"


def test_json_faults_name_their_line(tmp_path):
    (tmp_path / "a.jsonl").write_text('{"a": 1}\n\n{"a": "oops"}\n{"a": 2}\n')
    with pytest.warns(UserWarning, match="line 3: column 'a'"):
        sw.read_data(tmp_path / "a.jsonl")
    (tmp_path / "a.jsonl").write_text('{"a": 1}\n\n{"a": \n')
    with pytest.raises(ValueError, match="line 3: this is not JSON"):
        sw.read_data(tmp_path / "a.jsonl")


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.npy", np.save),
        ("a.npz", np.savez_compressed),
        ("a.mat", lambda path, array: savemat(path, {"data": array, "note": "text"})),
    ],
)
def test_arrays_give_tables_and_images(tmp_path, name, write):
    path = tmp_path / name
    write(path, CUBE)
    np.testing.assert_array_equal(read_input(path), CUBE)
    assert sw.read_data(path).loc[(1, 2)].tolist() == CUBE[1, 2].tolist()
    write(path, CUBE[0].astype(">f8"))
    assert read_input(path).iloc[[2]].to_dict("records") == [{"x0": 8, "x1": 9, "x2": 10, "x3": 11}]


def test_several_arrays_need_a_name(tmp_path):
    np.savez(tmp_path / "a.npz", train=CUBE[0], test=CUBE[1], y=[1, 2, 3])
    with pytest.raises(ValueError, match=r"several arrays.*variable='train'"):
        sw.read_data(tmp_path / "a.npz")
    np.testing.assert_array_equal(sw.read_data(tmp_path / "a.npz", variable="test"), CUBE[1])


@pytest.mark.parametrize("name", ["a.npz", "a.mat"])
def test_a_sparse_matrix_stays_sparse(tmp_path, name):
    matrix = sparse.csc_array(np.eye(3, 5))
    sparse.save_npz(tmp_path / "a.npz", matrix)
    savemat(tmp_path / "a.mat", {"data": matrix})
    assert (read_input(tmp_path / name) != matrix).nnz == 0
    np.testing.assert_array_equal(sw.read_data(tmp_path / name), np.eye(3, 5))


def test_a_sparse_matrix_that_points_outside_itself_is_refused(tmp_path):
    parts = {"data": [1.0], "indices": [99], "indptr": [0, 1], "shape": [1, 2], "format": b"csr"}
    np.savez(tmp_path / "a.npz", **parts)
    with pytest.raises(ValueError, match="corrupt"):
        read_input(tmp_path / "a.npz")


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([{}]), "could run code"),
        (np.ones((1, 2, 3, 4)), "shape"),
        (np.ones((0, 3)), "shape"),
        (np.ones(3, complex), "real numbers"),
    ],
)
def test_an_array_that_is_no_data_is_refused(tmp_path, array, message):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(ValueError, match=message):
        sw.read_data(tmp_path / "a.npy")


def test_a_real_image_is_a_cube(data_dir):
    assert read_input(data_dir / "salinas/SalinasA_corrected.mat").shape == (83, 86, 204)
