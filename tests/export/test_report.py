import base64
import hashlib
import os

import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure

import somwidgets as sw
from somwidgets.export.reports import privacy
from tests.export.report_files import ReportFile

HOSTILE = '</script><img src=x onerror="alert(1)"><!-- $x^$ &amp; "'
LITTLE = {"backgrounds": [], "kernels": [], "clusterings": [], "layers": []}


@pytest.fixture
def saved(tmp_path):
    def save(item, **options):
        item.save(tmp_path / "report.html", **options)
        return ReportFile(tmp_path / "report.html")

    return save


def test_a_view_is_captured_as_it_is_when_added(iris_mapping, saved):
    view = sw.GradientFieldView(iris_mapping, sigma=2, selection=[0, 9])
    report = sw.Report(**LITTLE).add(view)
    view.sigma, view.selection = 3, []
    report.add(view)
    view.close()
    file = saved(report)
    assert [one["traits"]["sigma"] for one in file.views] == [2, 3]
    assert file.views[0]["traits"]["selection"].tolist() == [1, 2]
    assert file.offered("_exact_field", "sigma", view=1) == {3}


def test_the_data_is_that_of_the_live_view(iris, iris_mapping, saved):
    file = saved(sw.HeatmapView(iris_mapping), **LITTLE)
    (heights,) = (one["cells"] for one in file.feed_data("_background"))
    restored = heights["low"] + heights["shares"] * (heights["high"] - heights["low"])
    np.testing.assert_allclose(restored, sw.u_matrix(iris_mapping), rtol=1e-5)
    np.testing.assert_array_equal(file.feed_data("_map")[0]["bmu"], iris_mapping.bmu)
    for name in iris.columns[:4]:
        np.testing.assert_array_equal(file.columns()[name]["values"], iris[name])


def test_a_small_map_offers_the_usual_choices(iris, iris_mapping, saved):
    file = saved(sw.Explorer(iris_mapping))
    assert file.offered("_background", "background") >= {"hits", "p_matrix", iris.columns[0]}
    assert file.offered("_clusters", "cluster_method") == {"conn", "ward", "kmeans"}
    assert file.offered("_stars", "placement") == {"forces", "smooth", "neighbors"}
    assert file.offered("_colors", "color_by") == set(iris.columns)
    assert len(file.offered("_field", "kernel")) == 6
    assert "_item" not in file.views[0]["feeds"]


def test_the_author_chooses_what_is_offered_beside_what_is_on_show(iris_mapping, saved):
    view = sw.GradientFieldView(iris_mapping)
    file = saved(view, backgrounds=["hits"], kernels="bubble", clusterings=["ward"], layers=[])
    assert file.offered("_background", "background") == {"u_matrix", "hits"}
    assert [name for name, _ in file.views[0]["setup"]["backgrounds"]] == ["u_matrix", "hits"]
    assert file.offered("_field", "kernel") == {"gaussian", "bubble"}
    assert file.offered("_clusters", "cluster_method") == {"ward"}
    assert file.feed_data("_stars") == []


def test_views_of_one_mapping_share_their_data_and_selection(iris, iris_mapping, saved):
    report = sw.Report(clusterings=[]).add(sw.SkyView(iris_mapping))
    arrays = len(saved(report).arrays)
    assert len(saved(report.add(sw.ConnView(iris_mapping))).arrays) == arrays
    other = sw.SOM((3, 3), random_state=0).fit(iris).map(iris)
    file = saved(report.add(sw.HeatmapView(other)))
    first, second, third = (set(view["groups"]) for view in file.views)
    assert first == second
    assert not first & third
    assert "Views 1, 2" in file.words


def test_one_report_always_gives_the_same_bytes(iris_mapping, saved):
    def report():
        views = sw.SkyView(iris_mapping), sw.ConnView(iris_mapping)
        sw.link(*views)
        return sw.Report(**LITTLE).add(views[0]).add(views[1])

    assert saved(report()).html == saved(report()).html


@pytest.mark.parametrize(
    "som",
    [
        sw.SOM((1, 1)),
        sw.SOM((1, 7), metric="cosine"),
        sw.SOM((4, 5), lattice="hex", toroid=True, shifted_rows="even"),
    ],
)
def test_any_lattice_is_saved_with_its_unmapped_rows(som, saved):
    data = np.random.default_rng(0).normal(size=(40, 3))
    data[0], data[1, 1] = np.nan, np.nan
    file = saved(sw.Explorer(som.fit(data).map(data)))
    assert file.feed_data("_map")[0]["bmu"][0] == -1
    assert "40, 1 of them with no values" in file.words


def test_a_player_holds_every_frame(iris, saved):
    player = sw.TrainingPlayer(sw.SOM((3, 4), epochs=4), iris, "species", frame=2)
    file = saved(player)
    assert file.offered("_net", "frame") == set(range(player.n_frames))
    assert file.views[0]["traits"]["frame"] == 2


def test_named_columns_are_whole_and_others_keep_to_a_budget(iris, saved, monkeypatch):
    monkeypatch.setattr(privacy, "BUDGET", 20_000)
    frame = iris.assign(note=[f"{row} {'long ' * 100}end" for row in range(len(iris))])
    explorer = sw.explore(frame, text="note", features=list(iris.columns[:4]), shape=(3, 3))
    view = sw.SkyView(explorer.mapping)
    assert saved(view, **LITTLE).columns()["note"]["categories"][0].endswith("…")
    whole = saved(view, columns="note", **LITTLE).columns()["note"]["categories"]
    assert set(whole) == set(frame["note"])


def test_the_policy_allows_only_the_files_own_script_and_style(iris_mapping, saved):
    file = saved(sw.HeatmapView(iris_mapping), **LITTLE)
    assert file.tags[3][1]["http-equiv"] == "Content-Security-Policy"
    policy = dict(rule.split(" ", 1) for rule in file.tags[3][1]["content"].split("; "))
    for kind in ("script", "style"):
        digest = base64.b64encode(hashlib.sha256(file.code[kind].encode()).digest()).decode()
        assert policy.pop(f"{kind}-src") == f"'sha256-{digest}'"
    assert policy.pop("img-src") == "data:"
    assert policy == dict.fromkeys(["default-src", "base-uri", "form-action"], "'none'")


def test_the_authors_text_stays_text(saved):
    table = pd.DataFrame({HOSTILE: [HOSTILE]}, index=pd.Index([HOSTILE], name=HOSTILE))
    report = sw.Report(HOSTILE).add(table, HOSTILE).text("# <b>One</b>\n# Two\n<script>x</script>")
    file = saved(report)
    assert file.words.count(HOSTILE) >= 6
    assert file.words.count("<b>One</b>") == 2
    assert file.named("img") == []
    assert len(file.named("script")) == 2


def test_markdown_fetches_nothing_and_runs_nothing(saved):
    text = """
        ![a cat](https://example.org/cat.png) ![](//example.org/x) ![dot](data:image/png;base64,AA)
        [run](javascript:alert(1)) [read](https://example.org)

        | a |
        |--:|
        | 1 |
    """
    file = saved(sw.Report().text(text))
    assert [image["src"] for image in file.named("img")] == ["data:image/png;base64,AA"]
    assert [link["href"] for link in file.named("a")] == ["https://example.org"]
    assert "[a cat]" in file.words
    assert file.named("td") == [{"class": "right"}]


def test_the_contents_lead_to_the_headings_and_the_methods(iris_mapping, saved):
    report = sw.Report("Title", **LITTLE).text("# One\n## Part").add(sw.SkyView(iris_mapping))
    file = saved(report.text("# One"))
    headings = [(tag, found["id"]) for tag, found in file.tags if tag in ("h2", "h3")]
    assert [tag for tag, _ in headings] == ["h2", "h3", "h2", "h2"]
    assert [link["href"] for link in file.named("a")] == [f"#{name}" for _, name in headings]
    assert len(set(headings)) == 4
    for fact in ("6 × 11 units", "20 batch epochs", "seed 0", "mean 0 and deviation 1", "Latif"):
        assert fact in file.words
    assert "epochs" not in saved(sw.SkyView(iris_mapping), methods=False, **LITTLE).words


def test_tables_show_their_values_and_say_where_they_are_cut(saved):
    table = pd.DataFrame({"x": [1234567.8, 0.123456, np.nan, 4.0], "n": [10**18, 2, 3, 4]})
    report = sw.Report().add(table, max_rows=3).add(pl.DataFrame({"polar": ["bear"]}))
    file = saved(report.add(pd.Series({"key": "value"})))
    for text in ("1234568", "0.1235", str(10**18), "The first 3 of 4 rows.", "bear", "keyvalue"):
        assert text in file.words
    assert "nan" not in file.words


def test_a_figure_or_its_axes_become_a_picture(saved):
    figure = Figure()
    axes = figure.subplots(1, 2)
    file = saved(sw.Report().add(figure, "Whole").add(axes).add(axes[0]))
    pictures = file.named("img")
    assert len({picture["src"] for picture in pictures}) == 1
    assert base64.b64decode(pictures[0]["src"].split(",")[1]).startswith(b"\x89PNG")
    assert [picture["alt"] for picture in pictures] == ["Whole", "A figure", "A figure"]


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    path = sw.Report("Old").save(tmp_path / "report.html")
    old = path.read_bytes()

    def full_disk(_):
        raise OSError("No space left")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        sw.Report("New").save(path)
    assert path.read_bytes() == old
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ["specie"]}, "Did you mean 'species'"),
        ({"backgrounds": ["hit"]}, "Did you mean 'hits'"),
        ({"kernels": ["gauss"]}, "Unknown kernel"),
        ({"clusterings": ["wards"]}, "Did you mean 'ward'"),
        ({"layers": 3}, "layers must be a list"),
    ],
)
def test_a_wrong_option_is_named_and_nothing_is_written(iris_mapping, tmp_path, options, message):
    with pytest.raises(ValueError, match=message):
        sw.HeatmapView(iris_mapping).save(tmp_path / "report.html", **LITTLE | options)
    assert list(tmp_path.iterdir()) == []


def test_other_things_and_other_endings_are_refused(tmp_path):
    with pytest.raises(TypeError, match=r"use \.text"):
        sw.Report().add("words")
    with pytest.raises(ValueError, match=r"must end in \.html"):
        sw.Report().save(tmp_path / "report.pdf")
