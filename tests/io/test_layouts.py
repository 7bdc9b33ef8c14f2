"""Headers that are numbers, absent or stacked, and footers."""

import pytest

pytestmark = pytest.mark.filterwarnings("error")


def rows(pattern, count=6):
    return "".join(pattern.replace("@", str(number)) + "\n" for number in range(count))


@pytest.mark.parametrize("header", ["auto", True])
@pytest.mark.parametrize(
    ("top", "row", "names"),
    [
        (",310,120,470", "g@,@.5,1.25,3.5", ["310", "120", "470"]),
        ("310,120,470", "g@,@.5,1.25,3.5", ["310", "120", "470"]),
        ("gene,310,120,470", "g@,@.5,1.25,3.5", ["gene", "310", "120", "470"]),
        (",400.5,401.5", "g@,0.@,0.2", ["400.5", "401.5"]),
        (",0,1,2", "@,@,7,3", ["0", "1", "2"]),
    ],
)
def test_numbers_may_name_the_columns(read, top, row, names, header):
    table = read(f"{top}\n{rows(row)}", header=header)
    assert (list(table), len(table)) == (names, 6)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (",1.5,2.5\n" + rows("g@,@.5,1.25"), 7),
        (",30,10\n" + rows("g@,@0,20"), 6),
        ("text,spam\nhello,ham\nbuy,spam\nhi,ham\n", 3),
    ],
)
def test_a_doubtful_first_row_names_the_option_that_settles_it(read, text, count):
    with pytest.warns(UserWarning, match="line 1: .*header=True or header=False"):
        assert len(read(text)) == count
    assert len(read(text, header=True)) + 1 == len(read(text, header=False)) == text.count("\n")


@pytest.mark.parametrize(
    ("text", "first_name"),
    [
        ("oak,wet\nelm,dry\noak,dry\nelm,wet\n", "x0"),
        ("Al,oak,wet\nBo,elm,dry\nCy,oak,dry\nDi,elm,wet\n", "x0"),
        ("yes\nno\nyes\nyes\nno\n", "x0"),
        ("tree,soil\noak,wet\ntree,soil\nelm,dry\n", "tree"),
        ("tea,milk\ntea,\n,milk\ntea,milk\ntea,\n", "tea"),
        ("from,to\nthe,to\nfrom,a\nb,c\nd,e\n", "from"),
    ],
)
def test_a_first_row_whose_words_recur_is_data(read, text, first_name):
    assert read(text).columns[0] == first_name


def test_a_first_row_of_words_with_a_gap_is_kept(read):
    assert len(read("oak,,wet\nelm,old,dry\noak,new,dry\nelm,old,wet\noak,old,wet\n")) == 5


def test_an_index_beside_words_has_a_header(read):
    assert list(read(",tree,soil\n" + rows("@,oak,wet"))) == ["tree", "soil"]


KEYS = '"{""ImportId"":""a""}",' * 2 + '"{""ImportId"":""b""}"'
STACKS = {
    f"Q1,Q2,EndDate\nYour town?,Your age?,End Date\n{KEYS}\n": (
        "Bern,2@,soon",
        ["Q1 - Your town?", "Q2 - Your age?", "EndDate"],
    ),
    "Id,Cook?,Rate,\n,Response,Rice,Corn\n": (
        "7@,No,@,2",
        ["Id", "Cook?", "Rate - Rice", "Rate - Corn"],
    ),
    "Id,Seen,,,,\n,A,B,C,D,Response\n": (
        "7@,A,B,C,D,No",
        ["Id", "Seen - A", "Seen - B", "Seen - C", "Seen - D", "Seen"],
    ),
    ",Old,,New,\nLand,M,F,M,F\n": (
        "L@,1,2,3,@",
        ["Land", "Old - M", "Old - F", "New - M", "New - F"],
    ),
    "Land,Area,,Cost\n,2019,2020,2020\n": (
        "L@,1,2,@",
        ["Land", "Area - 2019", "Area - 2020", "Cost - 2020"],
    ),
    "A,A,B\nx,y,x\n": ("1,2,@", ["A - x", "A - y", "B - x"]),
    "Price,Low,High\nTicker,ZZ,ZZ\nDate,,\n": ("2020-01-1@,1,@", ["Date", "Low - ZZ", "High - ZZ"]),
    "Q1,Q2\nWhere?,With whom?\n": ("Bern,Al", ["Q1 - Where?", "Q2 - With whom?"]),
}


@pytest.mark.parametrize("top", STACKS, ids=range(len(STACKS)))
def test_header_rows_are_joined_with_one_warning(read, top):
    row, names = STACKS[top]
    with pytest.warns(UserWarning, match="line 1: the header has 2 rows") as caught:
        table = read(top + rows(row))
    assert len(caught) == 1
    assert table.equals(read(rows(row), header=False).set_axis(names, axis=1))


def test_a_count_of_lines_takes_one_row_as_the_header(read):
    with pytest.warns(UserWarning, match="line 2: column 'a' holds numbers"):
        assert len(read("n,a,b\nAl,sick,away\n" + rows("Bo,@,2"), header=0)) == 7


def test_group_names_above_a_full_header_are_reported(read):
    with pytest.warns(UserWarning, match="line 1: this row of units or notes"):
        assert list(read("Who,Size,,Cost\nn,a,b,c\n" + rows("Bo,@,2,3"))) == ["n", "a", "b", "c"]


@pytest.mark.parametrize("first", ["Al,absent,absent", "Al,<5,<0.1", "Al,sick,3"])
def test_a_first_row_with_stray_words_is_not_more_header(read, first):
    with pytest.warns(UserWarning, match="line 2: column 'a' holds numbers"):
        assert len(read(f"n,a,b\n{first}\n" + rows("Bo,@,2"))) == 7


@pytest.mark.parametrize("count", [3, 400])
@pytest.mark.parametrize("row", ["19@,@.5,2", "L@,@.5,2"])
@pytest.mark.parametrize(
    "footer",
    [
        ",,\nSigns,,\n:,unknown,\n",
        "\n:,unknown,\n",
        ":,unknown,\n",
        "Source: a census,,\n",
        "\nUpdated,2021-03-04,\nOffice,Bern,\n",
        ",,\nFlags,,\n" + "e,estimated,\np,provisional,\n" * 5,
    ],
    ids=range(6),
)
def test_a_footer_is_left_out_with_a_warning(read, count, row, footer):
    clean = "key,a,b\n" + rows(row, count)
    with pytest.warns(UserWarning, match="the notes from here on"):
        table = read(clean + footer)
    assert table.equals(read(clean))


def test_rows_below_a_gap_are_data_if_they_have_numbers(read):
    assert len(read("n,a,b\n" + rows("L@,@,2") + ",,\nSouth,,\nM,7,8\n")) == 8
    with pytest.warns(UserWarning, match="'oops'"):
        assert len(read(("n,a,b\n" + rows("L@,@,2") + "M,oops,\n").replace("\n", "\n\n"))) == 7
