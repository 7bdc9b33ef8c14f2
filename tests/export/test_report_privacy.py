"""What a file holds, found by decoding it. Each secret is first shown to be there by default."""

import numpy as np
import pandas as pd
import pytest

import somwidgets as sw
from somwidgets.widgets.state.feeds import CHEAP, OF_THE_MAP, Feed
from tests.export.report_files import ReportFile

ROWS = 83
FEATURES = ["hushwage", "hushage", "height"]
QUICK = {"kernels": [], "clusterings": ["flow"]}


@pytest.fixture(scope="module")
def people():
    rng = np.random.default_rng(0)
    side = np.arange(ROWS) % 2
    frame = pd.DataFrame(rng.normal(size=(ROWS, 3)) + 3 * side[:, None], columns=FEATURES)
    return frame.assign(
        hushdebt=rng.normal(size=ROWS),
        hushclass=np.array(["hushill", "hushwell"])[side],
        hushnote=np.array(["hushcough hushfever", "hushsport hushsleep"])[side],
        town=rng.choice(["Leeds", "York"], ROWS),
    ).set_axis(pd.Index([f"hushname{row}" for row in range(ROWS)], name="hushwho"))


@pytest.fixture(scope="module")
def explorer(people):
    return sw.explore(
        people,
        labels="hushclass",
        features=FEATURES,
        text="hushnote",
        shape=(4, 5),
        panels=[
            "sky",
            "border_lines",
            "projection",
            {"view": "conn", "background": "classes", "layers": ["links", "pies", "labels"]},
        ],
        projection="data",
        size_by="hushdebt",
        isolated="hushill",
        search="hushname7",
        opened=7,
        selection=[7, 8],
        constellations={"group": "hushclass", "order": "hushdebt"},
        new_rows=people.head(11),
    )


@pytest.fixture
def saved(tmp_path):
    def save(item, **options):
        item.save(tmp_path / "report.html", **QUICK | options)
        return ReportFile(tmp_path / "report.html")

    return save


def reveals(file, values):
    """Whether some array, or a column of one, is these values on any scale."""
    for array in file.arrays:
        if array.size and array.size % len(values) == 0:
            for column in array.reshape(len(values), -1).T.astype(float):
                if column.std() > 0 and abs(np.corrcoef(column, values)[0, 1]) > 0.999:
                    return True
    return False


def secrets_of(people):
    return [*(people[name] for name in ("hushwage", "hushage", "hushdebt")), np.arange(ROWS) % 2]


@pytest.mark.parametrize("stated", [{}, {"cost": CHEAP}, {"privacy": OF_THE_MAP}])
def test_a_feed_must_state_its_cost_and_privacy(stated):
    with pytest.raises(TypeError, match="must state its cost= and privacy="):
        Feed(len, **stated)


def test_by_default_every_column_is_embedded(people, explorer, saved):
    file = saved(explorer)
    assert set(file.columns()) == {"hushwho", *people.columns}
    assert all(word in file.everything for word in ("hushname5", "hushcough", "hushwell"))
    assert all(reveals(file, values) for values in secrets_of(people))
    assert any("samples" in net for net in file.feed_data("_net"))
    assert file.feed_data("_names")[0]["text"]


@pytest.mark.parametrize("everything", [{}, {"backgrounds": "all", "layers": "all"}])
def test_only_the_named_columns_are_embedded(people, explorer, saved, everything):
    file = saved(explorer, columns=["town", "height"], **everything)
    assert list(file.columns()) == ["height", "town"]
    assert "hush" not in file.everything
    assert reveals(file, people["height"])
    assert not any(reveals(file, values) for values in secrets_of(people))
    assert all(set(net) == {"points"} for net in file.feed_data("_net"))
    assert all(flow["classes"] is None for f in file.feed_data("_flow") for flow in f["byRadius"])
    assert not reveals(file, explorer.new_rows.errors)
    assert "Only 1 of the map's 3 features" in file.feed_data("_table")[0]["lacking"]


def test_no_columns_leaves_only_where_each_row_lies(explorer, saved):
    file = saved(explorer, columns=[])
    assert "hush" not in file.everything
    assert "leeds" not in file.everything
    allowed = [file.feed_data("_map")[0]["bmu"], *(s["offsets"] for s in file.feed_data("_stars"))]
    of_rows = [array for array in file.arrays if array.size in (ROWS, 2 * ROWS, 3 * ROWS, 5 * ROWS)]
    assert {id(array) for array in of_rows} == {id(array) for array in allowed}
    assert file.feed_data("_constellations")[0]["pairs"].size == 0
    assert "no columns of the data" in file.words


def test_settings_stay_where_their_columns_do(explorer, saved):
    traits = saved(explorer, columns=["hushwho", "hushclass"]).views[0]["traits"]
    kept = {"search": "hushname7", "isolated": "hushill", "color_by": "hushclass", "size_by": None}
    assert {name: traits[name] for name in kept} == kept


def test_the_words_of_texts_go_with_their_column(people, saved, tmp_path):
    words = sw.explore(people, text="hushnote", shape=(3, 4))
    assert "hushcough" in saved(words).everything
    assert "hush" not in saved(words, columns=["town"]).everything
    assert "hushcough" in saved(words, columns=["town"], layers=["names"]).everything

    report = sw.Report(columns=["town"])
    for view in (sw.ComponentPlanes(words.mapping), sw.SkyView(words.mapping, background=0)):
        with pytest.raises(ValueError, match="shows words from the column 'hushnote'"):
            report.add(view)
    assert "hush" not in ReportFile(report.save(tmp_path / "empty.html")).everything


def test_an_image_goes_with_its_bands(saved):
    cube = np.random.default_rng(0).random((7, 9, 3))
    view = sw.ImageView(sw.SOM((3, 3), random_state=0).fit(cube).map(cube))
    assert saved(view).feed_data("_image")[0]["rgb"].size == cube.size
    file = saved(view, columns=[])
    caption = "The image is not in this file"
    assert file.feed_data("_image") == [{"shape": [7, 9], "rgb": None, "caption": caption}]
    assert not any(array.size == cube.size for array in file.arrays)


def test_a_player_hides_the_rows_that_it_starts_from(people, saved):
    player = sw.TrainingPlayer(sw.SOM((3, 3), epochs=3), people[FEATURES[:2]], frame=3)
    nets = saved(player).feed_data("_net")
    rows = nets[0]["samples"].reshape(-1, 2)

    def copies(net):
        return sum(np.isclose(rows, point).all(1).any() for point in net["points"].reshape(-1, 2))

    assert copies(nets[0]) == 9
    file = saved(player, columns=[])
    assert [copies(net) for net in file.feed_data("_net")] == [0, 0, 0]
    assert file.offered("_map", "frame") == {0, 1, 2}
    assert file.views[0]["traits"]["frame"] == 2

    player.mode = "sequential"
    with pytest.raises(ValueError, match="Sequential training shows single rows"):
        saved(player, columns=[])
