"""ARFF, xls, zip, records inside JSON, and the looser forms of the SOM formats."""

import datetime
import gzip
import io
import json
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt
from numpy.testing import assert_array_equal

from somwidgets import limits

pytestmark = pytest.mark.filterwarnings("error")
ARFF = """% Trees
@RELATION\tsome trees
@ATTRIBUTE\t'leaf size'\tINTEGER % in cm
@attribute kind{ oak, 'elm, red', Föhre alt }
@attribute note string
@attribute seen date "yyyy-MM-dd"
@DATA
1.5, 'elm, red', 'it\\'s', 2020-01-31
% between
?\toak\tfine\t? % after
{2 sparse, 3 ?}
"""
CSV = "a,b\n1,2\n3,5\n"
COLUMNS = {"a": [1, 3], "b": [2, 5]}
RECORDS = [{"a": 1, "b": 2}, {"a": 3, "b": 5}]


@pytest.mark.parametrize(("name", "pack"), [("a.arff.gz", gzip.compress), ("a.txt", bytes)])
def test_arff_keeps_names_types_and_levels(read, name, pack):
    table = read(pack(ARFF.encode()), name)
    assert_array_equal(table["leaf size"], [1.5, np.nan, 0])
    assert table["kind"].tolist() == ["elm, red", "oak", "oak"]
    assert table["kind"].cat.categories.tolist() == ["oak", "elm, red", "Föhre alt"]
    assert (table["note"].tolist(), table["seen"][0]) == (["it's", "fine", "sparse"], "2020-01-31")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ARFF + "1,ash,a,?\n", "line 12: .* does not list"),
        (ARFF + "big,oak,a,?\n", "line 12: .* word in place of a number"),
        (ARFF + "1,oak\n", "line 12: .* one value for each"),
        (ARFF.replace("string", "relational"), "line 5: the attribute 'note'"),
        (ARFF.partition("1.5")[0], "line 7: there is no row"),
    ],
    ids=range(5),
)
def test_a_fault_in_arff_names_its_line(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text, "a.arff")


def xls(**sheets):
    book, file = xlwt.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        sheet.visibility = int(title == "hidden")
        for line, row in enumerate(rows):
            for at, value in enumerate(row):
                style = "yyyy-mm-dd" if isinstance(value, datetime.date) else "General"
                if value == "#DIV/0!":
                    sheet.row(line).set_cell_error(at, value)
                else:
                    sheet.write(line, at, value, xlwt.easyxf(num_format_str=style))
    book.save(file)
    return file.getvalue()


def test_an_old_workbook_is_read_like_a_new_one(read):
    day, small = datetime.date(2020, 1, 31), [["a", "b"], [1, 2], [3, 5]]
    rows = [["Title"], [], ["n", "x", "ok", "day"], [1, 2.5, True, day], [2, "#DIV/0!", False, day]]
    content = xls(hidden=small, data=rows)
    with pytest.warns(UserWarning, match="line 5: .*'#DIV/0!' in 'x'"):
        table = read(content, "a.xls")
    expected = {"n": [1, 2], "x": [2.5, np.nan], "ok": [True, False], "day": ["2020-01-31"] * 2}
    pd.testing.assert_frame_equal(table, pd.DataFrame(expected))
    assert read(content, "a.xls", sheet="hidden").to_dict("list") == COLUMNS


def test_other_things_under_the_name_xls(read):
    assert read(CSV, "a.xls").to_dict("list") == COLUMNS
    with pytest.raises(ValueError, match="web page"):
        read("<html><table>", "a.xls")
    with pytest.raises(ValueError, match="cut short"):
        read(xls(data=[[1]])[:700], "a.xls")


@pytest.mark.parametrize(
    ("module", "package", "content"),
    [("xlrd", "xlrd", xls(data=[[1]])), ("arff", "liac-arff", ARFF)],
    ids=["xls", "arff"],
)
def test_an_absent_library_is_named(read, monkeypatch, module, package, content):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ValueError, match=f"pip install {package}"):
        read(content, "a.dat")


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize(
    "files",
    [
        {"d/t.csv": CSV, "README.txt": "Hi", "t.names": "", "__MACOSX/d/._t.csv": "\0"},
        {"t.xls": xls(data=[["a", "b"], [1, 2], [3, 5]])},
        {"t.json.gz": gzip.compress(json.dumps(RECORDS).encode())},
        {"t.vec": "$XDIM 2\n$VEC_DIM 2\n1 2\n3 5\n", "t.tv": "0 a\n1 b\n"},
        {"table": CSV},
    ],
)
def test_a_zip_with_one_table_opens(read, files):
    assert read(zipped(files), "a.zip").to_dict("list") == COLUMNS


def test_a_zip_with_several_tables_names_them(read):
    content = zipped({"train.csv": "x\n1\n", "d/test.csv": CSV})
    with pytest.raises(ValueError, match=r"'train\.csv', 'd/test\.csv'.*variable="):
        read(content, "a.zip")
    assert read(content, "a.zip", variable="test.csv").to_dict("list") == COLUMNS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"d/t.csv": CSV + "1,2,3\n"}), r"a\.zip.d.t\.csv, line 4"),
        (zipped({"t.pkl": "", "inner.zip": ""}), "no file that is named like a table: 't.pkl'"),
        (zipped({"t.csv": CSV})[:-30], "cut short"),
    ],
    ids=range(3),
)
def test_a_fault_in_a_zip_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content, "a.zip")


def test_a_path_in_a_zip_is_not_followed(read, tmp_path):
    target = tmp_path / "outside.csv"
    assert len(read(zipped({str(target): CSV}), "a.zip")) == 2
    assert not target.exists()


def test_packing_twice_does_not_lift_the_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "FREE_UNPACKED_BYTES", 1000)
    inner = gzip.compress(b"1,2\n" * 500) * 300
    assert len(read(inner, "t.csv.gz")) == 150_000
    with pytest.raises(ValueError, match=r"t\.csv\.gz: it unpacks to more than"):
        read(zipped({"t.csv.gz": inner}), "a.zip")


@pytest.mark.parametrize(
    "value",
    [
        {"count": 2, "hits": RECORDS, "box": [0, 0, 9]},
        {"answer": {"found": 2, "docs": RECORDS}},
        {"ok": True, "result": {"fields": [{"id": "a"}, {"id": "b"}], "records": RECORDS}},
        {"columns": ["a", "b"], "index": [0, 1], "data": [[1, 2], [3, 5]]},
        {"place": "Bern", "hourly": COLUMNS},
        [{"page": 1}, RECORDS],
    ],
)
def test_records_are_found_inside_a_json_object(read, value):
    assert read(json.dumps(value), "a.json").to_dict("list") == COLUMNS


def test_records_under_their_keys_are_rows(read):
    people = {"Al": {"age": 7, "town": "Zug"}, "Bo": {"age": 9, "town": "Chur"}}
    for value in (people, {"ok": True, "key": people}):
        assert read(json.dumps(value), "a.json").to_numpy().tolist() == [
            ["Al", 7, "Zug"],
            ["Bo", 9, "Chur"],
        ]


def test_a_second_list_of_records_is_mentioned_and_can_be_chosen(read):
    text = json.dumps({"test": [{"a": 9}, {"a": 8}], "train": RECORDS})
    with pytest.warns(UserWarning, match="'train' was read, not 'test'.*variable="):
        assert read(text, "a.json").to_dict("list") == COLUMNS
    assert read(text, "a.json", variable="test")["a"].tolist() == [9, 8]
    with pytest.raises(ValueError, match="Did you mean 'test'"):
        read(text, "a.json", variable="tesd")


def test_somlib_takes_comments_and_the_ending_in(read, tmp_path):
    (tmp_path / "a.cls").write_text("$CLASS_NAMES C# #1 # two classes\nr 0\ns 1\n")
    table = read("# Hi\n$TYPE vec # kind\n$XDIM 2 # rows\n$VEC_DIM 1# wide\n4 r\n6 s\n", "a.in")
    assert table.to_dict("index") == {"r": {"x0": 4, "label": "C#"}, "s": {"x0": 6, "label": "#1"}}
    assert read(CSV, "b.in").to_dict("list") == COLUMNS


@pytest.mark.parametrize("tail", ["", " oak"])
def test_names_stand_in_for_the_dimension_line(read, tail):
    table = read(f"#n u v\n1 x{tail}\n3 4{tail}\n", "a.data")
    assert list(table) == ["u", "v", "label"][: 2 + bool(tail)]
    assert_array_equal(table[["u", "v"]], [[1, np.nan], [3, 4]])


def test_a_column_called_n_may_be_mistaken_for_the_names_line(read):
    text = "#n u v\n1 2 0\n3 4 1\n"
    for name, columns in [("a.data", ["u", "v", "label"]), ("a.txt", ["n", "u", "v"])]:
        with pytest.warns(UserWarning, match="If n is a column, pass header=True"):
            assert list(read(text, name)) == columns
        assert list(read(text, name, header=True)) == ["n", "u", "v"]


def test_several_named_labels_are_columns_of_their_own(read):
    table = read("1\n#n u\n#l tree plot\n1 oak p1 north\n2 elm\n", "a.data")
    assert (table["tree"].tolist(), table["plot"][0]) == (["oak", "elm"], "p1 north")
    assert table["plot"].isna().tolist() == [False, True]
    assert list(read("1\n#n u\n#l tree\n1 oak\n", "a.data")) == ["u", "label"]
