import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import somwidgets as sw

pytestmark = pytest.mark.filterwarnings("error")
CLEAN = "town,area,people\nZürich,87.88,421878\nBern,1051.6,134794\nChur,-0.5,912\nZug,21.6,30934\n"
ROWS = CLEAN.partition("\n")[2]
EXPECTED = pd.read_csv(io.StringIO(CLEAN))
GERMAN = (
    "town;area;people\nZürich;87,88;421.878\nBern;1.051,6;134.794\nChur;-0,5;912\nZug;21,6;30.934"
)


SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "decomposed accent": CLEAN.replace("ü", "u\u0308"),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "pipes": CLEAN.replace(",", "|"),
    "aligned": CLEAN.replace(",", "  \t ").replace("\n", " \n  "),
    "spaces around values": CLEAN.replace(",", " , "),
    "german": GERMAN,
    "german with tabs": GERMAN.replace(";", "\t"),
    "german with spaces": GERMAN.replace(";", " "),
    "french": GERMAN.replace(".", "\u202f"),
    "swiss": GERMAN.replace(".", "'").replace(",", "."),
    "quoted commas": '"' + GERMAN.replace(";", '","').replace("\n", '"\n"') + '"',
    "thousands": CLEAN.replace("421878", '"421,878"').replace("1051.6", '"1,051.6"'),
    "accountancy": CLEAN.replace("-0.5", "($0.5)").replace("21.6", "$21.6"),
    "typographic minus": CLEAN.replace("-", "−"),
    "sep line": "sep=;\n" + GERMAN,
    "title": "Towns, by size\n\n" + CLEAN,
    "padded title": "Towns,,\n,,\n" + CLEAN,
    "details": "Source,census,\nRows,4,\n" + CLEAN,
    "details and a gap": "Source,2020,1\nRows,4,4\n\n" + CLEAN,
    "title above spaces": "Towns of Switzerland\n\n" + CLEAN.replace(",", " "),
    "group names": "Place,Measures,\n" + CLEAN,
    "comments": "# made by hand\n" + CLEAN.replace("Chur", "# small\nChur"),
    "commented header": "# " + CLEAN.replace(",", " "),
    "code fence": f"```csv\n{CLEAN}```\n",
    "empty rows": CLEAN.replace("Bern", "\n,,\n  \nBern") + ",,\n\n",
    "double spacing": CLEAN.replace("\n", "\r\r\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below the header": "town,area,people\n" + ROWS.replace("\n", ",\n"),
    "empty first column": "," + CLEAN.replace("\n", "\n,"),
    "index": EXPECTED.to_csv(),
}


@pytest.mark.parametrize("name", ["a.csv", "A.DAT"])
@pytest.mark.parametrize("variant", SAME)
def test_a_file_as_people_save_it_reads_like_a_clean_one(read, variant, name):
    pd.testing.assert_frame_equal(read(SAME[variant], name), EXPECTED, check_exact=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.encode("cp1252"), "line 2: .* cp1252. If 'Zürich' is misspelt.*encoding="),
        (CLEAN.replace("people\n", "people\n,km²,persons\n"), "line 2: this row of units"),
        (CLEAN.replace("people\n", "people\n,-,-\n"), "line 2: this row of units"),
        (CLEAN + "Total,1160.58,588518\n", "line 6: this row of totals"),
        (CLEAN + ",,\nSource: census,,\n", "line 7: the notes"),
        (CLEAN + "Source: census\n", "line 6: the notes"),
    ],
)
def test_guesses_and_rows_left_out_are_reported(read, content, message):
    with pytest.warns(UserWarning, match=message):
        pd.testing.assert_frame_equal(read(content), EXPECTED)


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("Нижний Новгород", "cp1251"), ("Москва", "cp1251"), ("東京都のデータ", "cp932")],
)
def test_other_code_pages_are_recognised(read, word, encoding):
    with pytest.warns(UserWarning, match="encoding="):
        assert read(CLEAN.replace("Zürich", word).encode(encoding))["town"][0] == word


@pytest.mark.parametrize("row", ["Total,3.5,7", "Sion,,", "NA,NA,NA", "#1 fan,2,3"])
def test_a_last_row_of_data_is_not_taken_for_a_footer(read, row):
    assert len(read(CLEAN + row)) == 5


@pytest.mark.parametrize("word", ["", "NA", "?", "n/a", " N/A ", "#N/A", "-", "None", "."])
def test_missing_values_have_many_spellings(read, word):
    area = read(CLEAN.replace("87.88", word))["area"]
    np.testing.assert_array_equal(area, [np.nan, 1051.6, -0.5, 21.6])


def test_none_and_a_dash_are_words_among_words(read):
    assert read("pain,x\nNone,1\n-,2\nmild,3\n")["pain"].tolist() == ["None", "-", "mild"]


@pytest.mark.parametrize("sep", [",", " ", "\t"])
@pytest.mark.parametrize("top", ["", "Towns\n", "# a comment of many more words\n"])
def test_a_table_without_a_header_keeps_its_first_row(read, sep, top):
    table = read(top + ROWS.replace(",", sep), "a.data")
    pd.testing.assert_frame_equal(table, EXPECTED.set_axis(["x0", "x1", "x2"], axis=1))


@pytest.mark.parametrize(
    ("text", "names", "rows"),
    [
        ("1,2,3\n4,5,6\n7,8,9\n", ["x0", "x1", "x2"], 3),
        ("1,2,3\n", ["x0", "x1", "x2"], 1),
        ("1,,\n4,5,6\n7,8,9\n", ["x0", "x1", "x2"], 3),
        ("?,?\n4,5\n7,8\n", ["x0", "x1"], 3),
        ("3\n4\n5\n", ["x0"], 3),
        ("0,1,2\n0.5,0.1,0.2\n0.3,0.9,0.4\n", ["0", "1", "2"], 2),
        ("land,2019,2020\nA,1.5,2\nB,3,4.5\n", ["land", "2019", "2020"], 2),
        ("id,400,410,425\n1,.1,.2,.3\n2,.2,.1,.4\n", ["id", "400", "410", "425"], 2),
        ("400,410,425\n" + ".1,.2,.3\n.2,.1,.4\n" * 3, ["400", "410", "425"], 6),
        ("a,a,a.1,,b\n1,2,3,4,5\n", ["a", "a.2", "a.1", "x3", "b"], 1),
        ("land,2000,2001,2002\nA,1500,3000,2500\n", ["land", "2000", "2001", "2002"], 1),
        ("A title\n\nvalue\n1\n2\n", ["value"], 2),
        ("leaf size   leaf age\n5.1   3\n4.9   2\n", ["leaf size", "leaf age"], 2),
        ("'a' 'b'\n1 2\n", ["a", "b"], 1),
        ("#,a\n1,5\n2,3\n", ["#", "a"], 2),
        ("% fat,a\n1,5\n2,3\n", ["% fat", "a"], 2),
        ("Body mass\n1,5\n2,25\n", ["Body mass"], 2),
        ("Body mass\n1.5\n2.25\n", ["Body mass"], 2),
        ("name,note\nAl,hello there\nBo,bye\n", ["name", "note"], 2),
        ("review\nA fine film\nDull from start to end\nGood\n", ["review"], 3),
        ("kind\tx\nClass 1\t2\nClass 2\t3\n", ["kind", "x"], 2),
        ("x,tags\n1,a;b;c\n2,d;e;f\n", ["x", "tags"], 2),
        ('18.0  8  307.0\t"ford torino"\n15.0  8  350.0\t"buick"\n', ["x0", "x1", "x2", "x3"], 2),
        ("1.5\t2\t3\n2.5\t\t1\t4\n0.5\t3\t1\n", ["x0", "x1", "x2"], 3),
    ],
)
def test_headers_and_separators_are_told_from_data(read, text, names, rows):
    table = read(text, "a.txt")
    assert (list(table.columns), len(table)) == (names, rows)


@pytest.mark.parametrize("text", ['"",a,b\nu,1,2\nv,3,4\n', '"a" "b"\n"u" 1 2\n"v" 3 4\n'])
def test_unnamed_row_names_become_the_index(read, text):
    assert read(text).to_dict("index") == {"u": {"a": 1, "b": 2}, "v": {"a": 3, "b": 4}}


def test_booleans_are_read_with_gaps_and_spaces(read):
    table = read("a,b,c\nTRUE,1,true \n,2,false \nFALSE,3,true \n")
    assert (table["a"].tolist(), table["c"].tolist()) == ([True, pd.NA, False], [True, False, True])


@pytest.mark.parametrize(
    ("content", "message", "option", "first"),
    [
        ("a;b\n1.234;5\n2.500;6\n", "line 2: '1.234' may mean.*decimal=", {"decimal": ","}, 1234),
        ("a\tb\n1,234\t5\n2,500\t6\n", "line 2: '1,234'.*decimal=", {"decimal": ","}, 1.234),
        ("7,oops,3,5\n1,2,3,4\n5,6,7,8\n", "line 1: .*'oops'.*header=", {"header": True}, 1),
        (
            "a,b\né,1\nü,2\n".encode() + b"\xe9,3",
            "line 4: .*encoding=",
            {"encoding": "latin-1"},
            "Ã©",
        ),
    ],
)
def test_an_ambiguous_file_names_the_argument_that_settles_it(
    read, content, message, option, first
):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert read(content, **option).iloc[0, 0] == first


def test_options_override_what_would_be_found(read):
    assert read("0,1\n2.5,3\n", header=False).shape == (2, 2)
    assert read("0,1\n2.5,3\n", header=None).shape == (2, 2)
    assert read("a,b\nc,d\n1,2\n", header=1).to_dict("list") == {"c": [1], "d": [2]}
    assert read("a:b\n1:2\n", sep=":").to_dict("list") == {"a": [1], "b": [2]}
    assert read("1,5\n2,25\n", sep=";", decimal=",")["x0"].tolist() == [1.5, 2.25]


@pytest.mark.parametrize(
    "options", [{"sep": ";;"}, {"decimal": "x"}, {"header": -1}, {"encoding": "x"}]
)
def test_a_wrong_option_is_named(read, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        read(CLEAN, **options)


def test_a_stray_word_is_reported_with_its_line(read):
    text = 'Title\n\nnote;size\n"two\nlines";1.000,5\n\nb;2,5\nc;oops\nd;3\n'
    with pytest.warns(UserWarning, match="line 8: column 'size' .* 'oops'"):
        table = read(text)
    assert table.to_dict("list") == {
        "note": ["two\nlines", "b", "c", "d"],
        "size": ["1000.5", "2.5", "oops", "3"],
    }


def test_a_stray_word_far_down_does_not_change_the_numbers_above(read):
    with pytest.warns(UserWarning, match="line 300002"):
        table = read("a;b\n" + "1,125;2\n0,5;2\n" * 150_000 + "oops;3\n")
    assert table["a"][0] == "1.125"


@pytest.mark.parametrize("rows_above", [1, 1000])
def test_ragged_rows_are_reported_with_their_line(read, rows_above):
    top, line = "a,b,c\n" + '"x,y",2,3\n' * rows_above + "z,2,\n", rows_above + 3
    with pytest.warns(UserWarning, match=f"line {line}: this row has fewer than 3"):
        assert read(top + "w,5\nv,8,9\n")["c"].isna().sum() == 2
    with pytest.raises(ValueError, match=f"line {line}: this row has 4 values"):
        read(top + "w,5,6,7\nv,8,9\n")


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("", "a.csv", "line 1: there is no table"),
        ("leaf size age\n1 2\n3 4\n", "a.txt", "line 1: there are 3 names for 2 values"),
        ("a,b\n", "a.csv", "line 1: there is a header, but no row"),
        ('a,b\n1,2\n3,"x\n4,5\n', "a.csv", "line 3: a quote"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", "a.csv", "line 2: this row has 4 values"),
        (bytes(range(256)) * 4, "a.csv", "not text"),
        (gzip.compress(CLEAN.encode())[:-9], "a.csv.gz", "cut short"),
        (b"\xd0\xcf\x11\xe0", "a.xls", "Save it as plain xlsx"),
        ("", "a.pkl", "can run code"),
        ("", "a.wts", "Open it with load"),
    ],
    ids=range(10),
)
def test_a_broken_file_names_the_cause(read, content, name, message):
    with pytest.raises(ValueError, match=f"{name}.*{message}"):
        read(content, name)


@given(
    st.lists(
        st.tuples(
            st.text('ab ,;\t"\n', max_size=8).map(lambda text: f"w{text}w"),
            st.floats(-1e7, 1e7).map(lambda number: round(number, 2)),
            st.integers(-(10**9), 10**9),
        ),
        min_size=1,
        max_size=8,
    ),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), (",", ",")]),
    st.booleans(),
)
def test_whatever_pandas_writes_comes_back(read, rows, marks, index):
    table = pd.DataFrame(rows, columns=["text", "real", "whole"])
    text = table.to_csv(sep=marks[0], decimal=marks[1], index=index)
    pd.testing.assert_frame_equal(read(text), table)


def test_real_tables_have_their_known_sizes(data_dir):
    colic = sw.read_data(data_dir / "tables/horse-colic.csv")
    assert colic.select_dtypes("number").shape == (300, 28)
    assert sw.read_data(data_dir / "tables/penguins_raw.csv").shape == (344, 17)
    with pytest.warns(UserWarning, match="line 7: column 'rank' .* '=6'"):
        assert sw.read_data(data_dir / "tables/democracy_index.csv").shape == (167, 9)
