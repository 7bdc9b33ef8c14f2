import numpy as np
import pandas as pd
import pytest

import somwidgets as sw
from somwidgets.analysis.sky import gathering
from somwidgets.widgets.layers.rows import stars
from tests.export.report_files import ReportFile
from tests.widgets.page import feed, from_browser, messages_to_browser, variants


@pytest.fixture
def slow(iris, iris_mapping, monkeypatch):
    """A mapping with nothing cached, that counts as too large to gather unasked."""
    monkeypatch.setattr(gathering, "_QUICK_WORK", 0)
    return iris_mapping.som.map(iris)


def saved(view, folder, **options):
    view.save(folder / "report.html", kernels=[], clusterings=[], **options)
    return ReportFile(folder / "report.html")


def test_small_data_opens_gathered_but_not_in_a_player(iris, iris_mapping):
    assert sw.SkyView(iris_mapping).placement == sw.Explorer(iris_mapping).placement == "neighbors"
    assert sw.SkyView(iris_mapping, placement="forces").placement == "forces"
    player = sw.TrainingPlayer(sw.SOM((3, 4), epochs=2), iris, panels=["sky"])
    assert player.placement == "forces"
    player.placement = "neighbors"
    assert len(variants(player, "stars")) == player.n_frames


def test_large_data_gathers_when_asked_and_tells_its_progress(slow):
    view = sw.SkyView(slow)
    assert view.placement == "smooth"
    sent = messages_to_browser(view)
    from_browser(view, placement="neighbors")
    *percents, last = [message["_placing"] for message in sent if "_placing" in message]
    assert len(percents) > 10
    assert (percents, last) == (sorted(set(percents)), None)
    assert "_stars" in sent[-1]


def test_an_interrupted_placement_takes_its_progress_away(slow, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    view = sw.SkyView(slow)
    sent = messages_to_browser(view)
    monkeypatch.setattr(gathering, "apart", interrupt)
    with pytest.raises(KeyboardInterrupt):
        view.placement = "neighbors"
    assert (view.placement, sent[-1]) == ("smooth", {"_placing": None})


def test_a_report_holds_a_slow_placement_only_if_on_show(slow, tmp_path, monkeypatch):
    assert saved(sw.SkyView(slow), tmp_path).offered("_stars", "placement") == {"forces", "smooth"}
    view = sw.SkyView(slow, placement="neighbors")
    monkeypatch.setattr(gathering, "settled", None)  # It must not be worked out again.
    assert saved(view, tmp_path).offered("_stars", "placement") == set(stars.PLACEMENTS)


def test_new_rows_stand_by_the_stars_of_their_copies(iris, iris_mapping):
    view = sw.SkyView(iris_mapping, new_rows=iris)
    own, new = (feed(view, name)["offsets"].reshape(-1, 2) for name in ("stars", "new_rows"))
    assert np.median(np.linalg.norm(new - own, axis=1)) < np.median(np.linalg.norm(own, axis=1)) / 2
    view.placement = "forces"
    np.testing.assert_array_equal(feed(view, "new_rows")["offsets"], feed(view, "stars")["offsets"])


@pytest.mark.parametrize("of_texts", [False, True])
def test_names_quote_no_column_that_a_report_leaves_out(tmp_path, of_texts):
    side, rng = np.arange(200) % 2, np.random.default_rng(0)
    table = pd.DataFrame({"ward": np.array(["Hushnorth", "Hushsouth"])[side]})
    if of_texts:
        words = np.array([["orbit", "moon", "comet"], ["flour", "oven", "yeast"]])
        table["body"] = [" ".join(rng.choice(words[at], 3)) for at in side]
        view = sw.explore(table, "ward", text="body", panels=["sky"])
    else:
        table["body"] = 9 * side + rng.normal(size=200)
        view = sw.explore(table, panels=["sky"])
    assert "Hushnorth" in feed(view, "names")["text"]
    file = saved(view, tmp_path, columns=["body"])
    assert file.feed_data("_names")[0]["text"]
    assert "hush" not in file.everything
