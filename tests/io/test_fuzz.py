"""Any input gives a result, or a ValueError that names the file and, in text, the line."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import somwidgets as sw

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")
SEEDS = {
    "a.csv": 'Title\n,a,b,c\n0,1.5,"x, y",True\n1,2,z,False\n2,3,w,\nTotal,6.5,,\n',
    "b.csv": "a;b\n;kg\n1,5;1.000\n2,5;NA\n",
    "c.csv": "Id,Rate,,Zip\n,Tea,Milk,Response\n1,US$3,:,007\n2,$-,4,120\n3,5,6,130\n\n:,no,,\n",
    "d.csv": ",10,20\nu,1.5,2\nv,3,4\nw,5,6\n",
    "e.csv": "red,yes\nblue,no\nred,no\nblue,yes\n",
    "a.arff": "@relation r\n@attribute a real\n@attribute 'b' {u,'v'}\n@data\n1,u\n{0 2}\n?,v\n",
    "a.data": "#n u v\n#l k i\n1 x A r\n3 4 B\n",
    "a.json": '{"n": 2, "d": {"columns": ["a"], "rows": [[1], [2]]}, "e": {"a": [1], "b": [2]}}',
    "a.txt": "# a b\n1 2\n3 4\n",
    "a.jsonl": '{"a": 1, "b": "x"}\n{"a": 2.5, "b": [1], "c": {"d": true}}\n',
    "a.dat": "2\n#n u v\n1 x A\n3 4\n",
    "a.vec": "$XDIM 2\n$VEC_DIM 2\n1 2 r\n3 4 s\n",
    "a.tv": "$TYPE template\n0 u\n1 v\n",
    "a.cls": "$CLASS_NAMES A B\nr 0\ns 1\n",
    "b.lrn": "% 2\n% 3\n% 9\t1\t1\n% Key\tu\tv\n1\t1\t2\n2\t3\t4\n",
    "b.cls": "% 2\n% 1\tA\n1\t1\n2\t2\n",
    "a.cod": "2 hexa 2 1 bubble\n#n u v\n1 2\n3 4\n",
    "a.wgt": "$GRID_TOPOLOGY toroid\n$XDIM 2\n$YDIM 1\n$VEC_DIM 1\n1 m(0/0/0)\n2 m(1/0/0)\n",
    "a.wts": "# d = euc\n%1 2\n%2\n%1\t1\n1\t2\n3\t4\n",
}
READ_THROUGH = {"a.tv": "a.vec", "a.cls": "a.vec", "b.cls": "b.lrn"}
PIECES = [*'\n\r\t ,;."#%$-x019e{}[]:\0\x1c\x85é²٣', "", "NA", "inf", "nan", "1e999", "9" * 30]
PIECES += ["9" * 400, "9" * 5000, "\n\n", "true", "\\ud800", "sep=", "[" * 2000]
EDITS = st.tuples(
    st.integers(0, 90),
    st.sampled_from([0, 0, 1, 2, 8, 90]),
    st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=3),
)


@pytest.mark.parametrize("name", SEEDS)
@settings(max_examples=60)
@given(edits=st.lists(EDITS, min_size=1, max_size=5))
def test_a_damaged_file_gives_a_result_or_names_its_line(tmp_path, name, edits):
    content = SEEDS[name].encode()
    for at, removed, piece in edits:
        at %= len(content) + 1
        content = content[:at] + piece + content[at + removed :]
    for other, text in SEEDS.items():
        (tmp_path / other).write_bytes(content if other == name else text.encode())
    path = tmp_path / READ_THROUGH.get(name, name)
    try:
        found = sw.load(path).codebook_ if name[2:] in ("cod", "wgt", "wts") else sw.read_data(path)
    except ValueError as error:
        message = str(error)
    else:
        assert len(found) > 0
        return
    assert re.search(rf"{name}(, line \d+: |: this is not a gzip file)", message)
