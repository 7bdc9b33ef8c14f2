"""Marks for missing values, money and codes."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import somwidgets as sw
from somwidgets.cli import main
from somwidgets.data.feature_choice import choose_features
from somwidgets.io.tables.files import read_input

pytestmark = pytest.mark.filterwarnings("error")


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "mark", [":", ": c", "*", "***", "#DIV/0!", "#WERT!", "#NAME?", "####", "n.d.", "(X)", "…"]
)
@pytest.mark.parametrize("header", ["", "a,b\n"])
def test_a_mark_among_numbers_is_missing_and_reported(read, mark, header):
    with pytest.warns(UserWarning, match=f"line {1 + bool(header)}: missing values were read"):
        table = read(f"{header}{mark},1\n2.5,2\n4,3\n")
    assert_array_equal(table, [[np.nan, 1], [2.5, 2], [4, 3]])


def test_stars_without_numbers_are_a_rating_but_colons_are_gaps(read):
    assert read("x,stars\n1,*\n2,***\n")["stars"].tolist() == ["*", "***"]
    with pytest.warns(UserWarning, match="':' in 'y'"):
        assert read("x,y\n1,:\n2,:\n")["y"].isna().all()


@pytest.mark.parametrize("word", [":", "oops"])
def test_forty_columns_give_one_warning(read, word):
    rows = [[f"c{n}" for n in range(40)], ["1"] * 40, ["2"] * 40, [word] * 40, ["3"] * 40]
    with pytest.warns(UserWarning, match=r"line 4: .* and 3\d more") as caught:
        read("\n".join(map(",".join, rows)))
    assert len(caught) == 1


GAPS = pd.DataFrame({"a": ["1.5", "lost", "3"], "b": [-999, 5, 6], "c": ["u", "v", "lost"]})
ARFF = "@relation r\n@attribute a real\n@attribute b real\n@attribute c {u,v,lost}\n@data\n"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", GAPS.to_csv(index=False).replace("lost", " lost ").replace("-999", "-999.0")),
        ("a.json", GAPS.to_json(orient="records")),
        ("a.arff", ARFF + GAPS.to_csv(index=False, header=False)),
        ("a.parquet", saved(GAPS.to_parquet)),
        ("a.xlsx", saved(lambda file: GAPS.to_excel(file, index=False))),
        ("a.dat", "2\n" + GAPS.to_csv(index=False, header=False, sep=" ")),
    ],
    ids=range(6),
)
def test_declared_words_and_numbers_are_missing_in_every_format(read, name, content):
    table = read(content, name, missing=["lost", -999])
    assert_array_equal(table.iloc[:, :2], [[1.5, np.nan], [np.nan, 5], [3, 6]])
    assert table.iloc[:, 2].isna().tolist() == [False, False, True]


def test_a_declared_word_is_no_header_but_may_be_a_name(read):
    assert read("lost,lost\n1,lost\n2,lost\n3,4\n", missing="lost").shape == (4, 2)
    assert list(read("found,lost\n1,lost\n2,3\n", missing="lost")) == ["found", "lost"]
    assert read("a,b\n1,***\n2,3\n", missing=["***"])["b"].count() == 1
    with pytest.raises(ValueError, match="missing must be"):
        read("a\n1\n", missing={"a": "lost"})


def test_a_declared_number_is_missing_in_an_array(tmp_path):
    np.save(tmp_path / "a.npy", np.float32([[1, -99.9], [2, 3]]))
    assert_array_equal(read_input(tmp_path / "a.npy", missing=-99.9), [[1, np.nan], [2, 3]])
    np.save(tmp_path / "a.npy", np.ones((2, 2, 2)))
    with pytest.raises(ValueError, match="nodata="):
        read_input(tmp_path / "a.npy", missing=-99.9)


def test_the_command_line_takes_missing_words(tmp_path):
    (tmp_path / "a.csv").write_text("a,b\n1,lost\n2,7\n5,gone\n3,4\n9,1\n")
    paths = [str(tmp_path / "a.csv"), "-o", str(tmp_path / "a.som")]
    assert main(["train", *paths, "--missing", "lost,gone"]) == 0
    assert list(sw.load(tmp_path / "a.som").feature_names_in_) == ["a", "b"]


MONEY = {"US$1,200.50": 1200.5, "R$ 2,10": 2.1, "-R$ 2,10": -2.1, "HK$-7": -7, "CHF 1'000": 1000}
MONEY |= {"3,50 EUR": 3.5, "12 zł": 12, "₺9": 9, "12,-": 12, "$(45.00)": -45, "(US$ 4)": -4}
MONEY |= {"(4) €": -4, " $-   ": 0, "R$ -": 0, "- €": 0, "5-": -5}


@pytest.mark.parametrize(("text", "amount"), MONEY.items())
def test_money_is_a_number(read, text, amount):
    assert read(f"item\tprice\nu\t{text}\nv\t8\n")["price"].tolist() == [amount, 8]


def test_names_that_resemble_money_stay_names(read):
    table = read("gene,USD 2019,USD 2020\nCAD1,1,2\nCAD2,3,4\n")
    assert table.to_dict("list") == {
        "gene": ["CAD1", "CAD2"],
        "USD 2019": [1, 3],
        "USD 2020": [2, 4],
    }


def test_several_currencies_in_a_column_are_reported(read):
    with pytest.warns(UserWarning, match=r"'b' are in several currencies \('R\$', 'US\$'\)"):
        read("a,b\n€1,US$3\n€2,R$ 4\n")


PLACES = pd.DataFrame({"place": ["00712", "90210", "10001"], "a": [1.5, 4, 2]})


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", PLACES.to_csv(index=False)),
        ("a.json", PLACES.to_json(orient="records")),
        ("a.parquet", saved(PLACES.to_parquet)),
        ("a.xlsx", saved(lambda file: PLACES.to_excel(file, index=False))),
    ],
    ids=range(4),
)
def test_a_code_keeps_its_zeros_and_is_not_trained_on(read, name, content):
    table = read(content, name)
    assert table["place"].tolist() == PLACES["place"].tolist()
    for changed in (table, table.iloc[1:], table.rename(columns={"place": "site"})):
        assert choose_features(changed).features == ("a",)


def test_padded_texts_in_the_users_own_frame_are_still_numbers():
    assert choose_features(PLACES).features == ("place", "a")


@pytest.mark.parametrize("sep", [",", ", ", " "])
@pytest.mark.parametrize(("last", "expected"), [("00712", "00712"), ("712", 712)])
def test_zeros_far_down_are_noticed(read, sep, last, expected):
    text = "a,place\n" + "0.5,90210\n" * 30_000 + f"1.5,{last}"
    assert read(text.replace(",", sep))["place"].iloc[-1] == expected


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("m,state\n01,06\n12,36\n", [1, "06"]),
        ("dep_time,rain,size\n0630,0012,012\n1200,0000,1.5\n", [630, 12, 12]),
        ("001,020,255\n004,100,007\n002,030,001\n", [1, 20, 255]),
        ("zip,a\n02139,1\n02139-1234,2\n90210,3\n", ["02139", 1]),
    ],
)
def test_padded_amounts_are_told_from_codes(read, text, first):
    assert read(text).iloc[0].tolist() == first
