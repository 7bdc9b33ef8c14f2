import gzip
import warnings

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import somwidgets as sw

pytestmark = pytest.mark.filterwarnings("error")
WEIGHTS = np.random.default_rng(0).normal(size=(4, 5, 3))


def test_som_pak_winners_and_errors_are_reproduced(data_dir):
    folder = data_dir / "som_pak/vehicle"
    som = sw.load(folder / "map.cod")
    mapping = som.map(sw.read_data(folder / "test.dat"), "label")
    x, y, error = np.loadtxt(folder / "test.vis", skiprows=1, usecols=(0, 1, 2)).T
    assert som.grid_ == sw.Grid((20, 30), "hex")
    np.testing.assert_array_equal(mapping.bmu, y * 30 + x)
    np.testing.assert_allclose(mapping.errors, error, rtol=1e-3)


def test_som_pak_data_with_gaps_lies_on_its_map(data_dir):
    table = sw.read_data(data_dir / "som_pak/gaps/data.dat")
    assert table.drop(columns="label").isna().to_numpy().mean() == pytest.approx(0.16, abs=0.01)
    assert sw.load(data_dir / "som_pak/gaps/map.cod").map(table, "label").mapped.all()


@pytest.mark.parametrize(("name", "differing"), [("iris", 1), ("chainlink", 0), ("10clusters", 0)])
def test_somlib_winners_are_reproduced(data_dir, name, differing):
    stem = data_dir / "somlib" / name / name
    som, table = sw.load(f"{stem}.wgt.gz"), sw.read_data(f"{stem}.vec")
    recorded, header = {}, {}
    with gzip.open(f"{stem}.unit.gz", "rt") as file:
        for key, *values in filter(None, map(str.split, file)):
            if key.startswith("$"):
                header[key] = values
            else:
                x, y = int(header["$POS_X"][0]), int(header["$POS_Y"][0])
                recorded[key] = y * som.grid_.shape[1] + x
    assert (som.map(table, "label").bmu != table.index.map(recorded)).sum() == differing


@pytest.mark.parametrize(
    ("name", "toroid"), [("Atom", True), ("Hepta", True), ("Lsun", False), ("Chainlink", False)]
)
def test_esom_winners_are_reproduced(data_dir, name, toroid):
    stem = data_dir / "esom" / name
    som, table = sw.load(f"{stem}.wts"), sw.read_data(f"{stem}.lrn")
    _, row, col = np.loadtxt(f"{stem}.bm", comments="%").T
    assert som.grid_.toroid is toroid
    assert table["label"].notna().all()
    assert (som.map(table, "label").bmu == row * som.grid_.shape[1] + col).mean() > 0.99


def test_a_hash_after_the_numbers_is_a_label(data_dir):
    labels = sw.read_data(data_dir / "som_pak/phonetic.dat")["label"]
    assert (len(labels), labels.nunique(), labels[2]) == (1962, 20, "#")


def test_som_pak_data_has_names_gaps_and_labels(tmp_path):
    (tmp_path / "a.dat").write_bytes(
        b"# note\r\n2 \r\n#n u label\r\n1 x 01 weight=2\r\n3E-002\t4\r\n"
    )
    table = sw.read_data(tmp_path / "a.dat")
    assert list(table.columns) == ["u", "label.1", "label"]
    np.testing.assert_array_equal(table.iloc[:, :2], [[1, np.nan], [0.03, 4]])
    assert table["label"].cat.codes.tolist() == [0, -1]
    assert table["label"][0] == "01"


def test_somlib_data_takes_names_and_classes_from_beside_it(tmp_path):
    vec = b"$TYPE vec\n$XDIM 2\n$YDIM 1\n$VEC_DIM 2\n1 2 first row\n3 4 second\n"
    (tmp_path / "a.b.vec.gz").write_bytes(gzip.compress(vec))
    (tmp_path / "a.b.tv").write_text("$TYPE template\n0 u 1 1\n1 v 1 1\n")
    (tmp_path / "a.b.cls").write_text("$CLASS_NAMES cat dog\nsecond 0\nfirst row 1\n")
    assert sw.read_data(tmp_path / "a.b.vec.gz").to_dict("index") == {
        "first row": {"u": 1, "v": 2, "label": "dog"},
        "second": {"u": 3, "v": 4, "label": "cat"},
    }


def test_esom_data_skips_ignored_columns_and_names_its_classes(tmp_path):
    lrn = "% 2\n% 4\n% 9\t1\t0\t1\n% Key\tleaf size\tnote\tv\n7\t1\tno use\tNaN\n9\t3\t\t4\n"
    (tmp_path / "a.lrn").write_text(lrn)
    (tmp_path / "a.cls").write_text("% 2\n% 1\tred oak\t255\t0\t0\n9\t1\n7\t2\n")
    assert sw.read_data(tmp_path / "a.lrn").fillna({"v": -1}).to_dict("index") == {
        "7": {"leaf size": 1, "v": -1, "label": "2"},
        "9": {"leaf size": 3, "v": 4, "label": "red oak"},
    }


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.cod", {"lattice": "hex", "feature_names": ["u", "v", "δ"]}),
        ("a.COD", {}),
        ("a.wgt", {}),
        ("a.wgt.gz", {}),
        ("a.wts", {}),
        ("a.wts", {"toroid": True}),
    ],
)
def test_what_a_format_can_hold_comes_back_exactly(tmp_path, name, options):
    som = sw.SOM.from_codebook(WEIGHTS, **options)
    som.save(tmp_path / name)
    loaded = sw.load(tmp_path / name)
    np.testing.assert_array_equal(loaded.codebook_, som.codebook_)
    assert loaded.grid_ == som.grid_
    assert list(getattr(loaded, "feature_names_in_", [])) == options.get("feature_names", [])


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("a.cod", "1 rect 3 2 gaussian\n0.0\n1.0\n"),
        (
            "a.wgt",
            "$TYPE som\n$XDIM 3\n$YDIM 2\n$ZDIM 1\n$VEC_DIM 1\n0.0 SOM_MAP_somwidgets_(0/0/0)",
        ),
        ("a.wts", "# g = databionics.esom.grid.PlanarEuclideanGrid\n%2 3\n%1\n%1\n0.0\n1.0\n"),
    ],
)
def test_headers_give_rows_and_columns_in_each_programs_order(tmp_path, name, start):
    sw.SOM.from_codebook(np.arange(6).reshape(2, 3, 1)).save(tmp_path / name)
    assert (tmp_path / name).read_text().startswith(start)


@pytest.mark.parametrize(
    ("name", "options", "loss"),
    [
        ("a.cod", {"toroid": True}, "toroid"),
        ("a.wgt", {"toroid": True}, "toroid"),
        ("a.wts", {"lattice": "hex"}, "hexagonal"),
        ("a.wts", {"scale": "range"}, "scaling"),
        ("a.cod", {"metric": "cosine"}, "cosine"),
        ("a.cod", {}, "feature names with spaces"),
    ],
)
def test_saving_warns_of_what_a_format_cannot_hold(tmp_path, iris, name, options, loss):
    som = sw.SOM((4, 4), random_state=0, **options).fit(iris)
    with pytest.warns(UserWarning, match=f"cannot hold.*{loss}") as caught:
        som.save(tmp_path / name)
    assert caught[0].filename == __file__


def test_cosine_winners_survive_a_euclidean_format(tmp_path):
    som = sw.SOM.from_codebook(WEIGHTS, metric="cosine")
    rows = np.random.default_rng(1).normal(size=(50, 3))
    with pytest.warns(UserWarning, match="cosine"):
        som.save(tmp_path / "a.wts")
    np.testing.assert_array_equal(sw.load(tmp_path / "a.wts").predict(rows), som.predict(rows))


@pytest.mark.parametrize("name", ["a.cod", "a.wgt"])
def test_shifted_even_rows_keep_their_neighbours(tmp_path, name):
    som = sw.SOM.from_codebook(WEIGHTS, "hex", shifted_rows="even")
    with pytest.warns(UserWarning, match="mirrored"):
        som.save(tmp_path / name)
    loaded = sw.load(tmp_path / name)
    moved = loaded.grid_.positions[loaded.predict(som.codebook_)]
    np.testing.assert_allclose(cdist(moved, moved), cdist(som.grid_.positions, som.grid_.positions))


def test_somlib_prototypes_go_where_their_names_say(tmp_path):
    lines = [f"{10 * y + x} m_({x}/{y})" for x in range(3) for y in range(2)]
    header = "$GRID_TOPOLOGY toroid\n$XDIM 3\n$YDIM 2\n$VEC_DIM 1\n"
    (tmp_path / "a.wgt").write_text(header + "\n".join(lines))
    som = sw.load(tmp_path / "a.wgt")
    assert (som.codebook_.ravel().tolist(), som.grid_.toroid) == ([0, 1, 2, 10, 11, 12], True)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.cod", "2\n1 2\n", "line 1: a map starts like"),
        ("a.cod", "2 rect 2 1 bubble\n1 2\n", "line 2: the file ends after 1 rows"),
        ("a.cod", "2 rect 1 1 bubble\n1 2\n3 4\n", "line 3: .* more follow"),
        ("a.cod", "2 rect 1 1 bubble\n\n1 x\n", "line 3: a weight is missing"),
        ("a.cod", "2 rect 1 1 bubble\n1 two\n", "line 2: 'two' is not a number"),
        ("a.wgt", "$XDIM 1\n$YDIM 1\n$ZDIM 2\n$VEC_DIM 1\n1\n2\n", r"line 3: \$ZDIM is 2"),
        ("a.wgt", "$XDIM 1\n$VEC_DIM 1\n1\n", r"line 1: the header lacks \$YDIM"),
        ("a.wts", "%1 1\n%1\n%1\n1\t2\n", "line 4: there are more values"),
        ("a.csv", "1\n", "must end in .som"),
    ],
)
def test_a_broken_map_names_its_line(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(ValueError, match=f"{name}.*{message}"):
        sw.load(tmp_path / name)


def test_a_refused_save_leaves_the_old_file(tmp_path):
    (tmp_path / "a.cod").write_text("old")
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning):
        sw.SOM.from_codebook(WEIGHTS, toroid=True).save(tmp_path / "a.cod")
    assert (tmp_path / "a.cod").read_text() == "old"
