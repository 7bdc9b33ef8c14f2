import numpy as np
import pytest
from scipy import sparse

import somwidgets as sw
from tests.widgets.page import feeds_sent, from_browser, messages_to_browser, snapshot, variants


@pytest.fixture
def player(iris):
    som = sw.SOM((4, 5), epochs=6, scale="standard", random_state=0)
    return sw.TrainingPlayer(som, iris, "species")


def codebook_at(player, frame):
    player.frame = frame
    return player.mapping.som.codebook_


def test_a_batch_run_has_a_frame_an_epoch_and_ends_in_order(player):
    assert player.n_frames == 7
    before = player.mapping.topographic_error
    player.frame = 6
    assert player.mapping.topographic_error < before / 3
    assert [one["params"]["frame"] for one in variants(player, "links")] == [*range(7)]
    np.testing.assert_array_equal(variants(player, "map")[6]["data"]["bmu"], player.mapping.bmu)


def test_the_callers_som_is_not_changed(iris, iris_mapping):
    fresh, codebook = sw.SOM((2, 3), epochs=2), iris_mapping.som.codebook_.copy()
    sw.TrainingPlayer(fresh, iris).map_rows = 3
    sw.TrainingPlayer(iris_mapping.som, iris, panels=["heatmap"])
    assert (fresh.shape, hasattr(fresh, "codebook_")) == ((2, 3), False)
    np.testing.assert_array_equal(iris_mapping.som.codebook_, codebook)


def test_scrubbing_sends_no_feed(player):
    sent = messages_to_browser(player)
    from_browser(player, frame=3)
    assert sent == []


def test_a_sequential_step_moves_units_towards_its_sample(iris):
    points = iris.iloc[:, :2].to_numpy()
    player = sw.TrainingPlayer(sw.SOM((3, 4)), points, mode="sequential", panels=["projection"])
    step = variants(player, "step")[1]["data"]
    before, after = (one["data"]["points"].reshape(-1, 2) for one in variants(player, "net")[:2])
    np.testing.assert_allclose(step["before"], before.ravel(), atol=1e-5)
    assert step["winner"] == np.hypot(*(before - step["sample"]).T).argmin()
    assert step["winner"] == step["influence"].argmax()
    share = player.rate * step["influence"] / step["influence"].max()
    np.testing.assert_allclose(
        after, before + share[:, None] * (step["sample"] - before), atol=1e-5
    )


@pytest.mark.parametrize(
    "change",
    [{"seed": 1}, {"start": "pca"}, {"start_radius": 0.5}, {"end_radius": 2}, {"map_cols": 3}],
    ids=str,
)
def test_a_changed_run_is_recorded_again_and_shown_at_its_end(player, change):
    old = codebook_at(player, 6)
    from_browser(player, **change)
    assert (player._error, player.frame) == ("", 6)
    assert not np.array_equal(player.mapping.som.codebook_, old)


def test_the_same_settings_give_the_same_run(player):
    first = codebook_at(player, 3)
    player.seed = 1
    assert player.frame == 0
    player.seed = 0
    np.testing.assert_array_equal(codebook_at(player, 3), first)


def test_a_smaller_map_keeps_the_rows_selected_and_drops_the_cuts(player):
    player.selection, player.cuts = [0, 149], [[18, 19]]
    player.map_rows = 2
    assert (player.selection, player.cuts) == ([0, 149], [])
    assert player.selected_units == sorted(set(player.mapping.bmu[[0, 149]]))


def test_units_given_to_the_constructor_are_those_of_the_frame_on_show(iris):
    settings = {"map_rows": 5, "frame": 2, "selected_units": [14], "cuts": [[13, 14]]}
    player = sw.TrainingPlayer(sw.SOM((2, 3), epochs=2), iris, **settings)
    assert {name: getattr(player, name) for name in settings} == settings
    assert player.selection == np.flatnonzero(player.mapping.bmu == 14).tolist()


def test_clusters_can_be_shown_although_some_frames_use_few_units(player):
    player.frame = 6
    player.k = int(np.count_nonzero(player.mapping.hits))
    assert player.clusters.k == player.k
    player.map_rows = player.map_cols = 2
    assert player.clusters.k <= 4


def test_a_run_that_cannot_be_made_leaves_the_old_one(iris):
    player = sw.TrainingPlayer(sw.SOM((2, 3), "hex", True, epochs=2), iris, frame=1)
    before = snapshot(player)
    with pytest.raises(ValueError, match="even number of rows"):
        player.map_rows = 3
    assert snapshot(player) == before


def test_a_small_radius_twists_the_map():
    square = np.random.default_rng(0).random((400, 2))
    player = sw.TrainingPlayer(sw.SOM((6, 6), epochs=12), square, frame=12, panels=["conn"])
    straight = player.violations.loc["global", "links"].sum()
    player.start_radius = 0.5
    assert player.violations.loc["global", "links"].sum() > straight + 5


def test_frames_and_rows_are_bounded():
    rows = np.random.default_rng(0).random((6000, 2))
    player = sw.TrainingPlayer(sw.SOM((3, 3), epochs=100), rows, panels=["projection"])
    assert player.n_frames <= 48
    assert len(player.mapping) == 5000
    assert variants(player, "recording")[0]["data"]["captions"][-1].startswith("Epoch 100 of 100")


@pytest.mark.parametrize("mode", ["batch", "sequential"])
@pytest.mark.parametrize("kind", ["gaps", "sparse", "cube", "one row"])
def test_awkward_data_can_be_played(cube, kind, mode):
    rows = cube.reshape(-1, 4).copy()
    som = sw.SOM((1, 3), "hex", epochs=2, metric="cosine" if kind == "sparse" else "euclidean")
    if kind == "gaps":
        rows[0], rows[1::2, 1] = np.nan, np.nan
    data = {"gaps": rows, "sparse": sparse.csr_array(rows), "cube": cube, "one row": rows[:1]}[kind]
    player = sw.TrainingPlayer(som, data, mode=mode)
    nets = variants(player, "net")
    assert len(nets) == player.n_frames
    assert all(np.isfinite(net["data"]["points"]).all() for net in nets)


def test_a_closed_player_holds_no_frames(player):
    player.close()
    assert feeds_sent(player) == set()
    assert player._recorded is None


def test_a_player_needs_a_som(iris, iris_mapping):
    with pytest.raises(TypeError, match="Expected a SOM"):
        sw.TrainingPlayer(iris_mapping, iris)
    with pytest.raises(TypeError, match="no argument 'radius'"):
        sw.TrainingPlayer(sw.SOM(), iris, radius=3)
