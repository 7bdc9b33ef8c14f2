import pytest
from playwright.sync_api import expect

from tests.browser.user import Picture, busy_kernel


@pytest.fixture
def player(nb):
    code = "view = sw.TrainingPlayer(sw.SOM((5, 6), epochs=4, scale='standard'), iris, 'species')"
    return nb.show(f"{code}\nview")


def press(player, label):
    player.get_by_role("button", name=label, exact=True).click()


def test_it_steps_and_scrubs_in_both_panels(nb, player):
    net, conn = Picture(player), Picture(player, 1)
    start = net.fingerprint()
    with net.changing(), conn.changing():
        press(player, "Step forward")
    expect(player).to_contain_text("Epoch 1 of 4")
    with net.changing():
        player.locator("[name=frame]").fill("4")
    nb.wait_for("view.frame == 4")
    expect(player.get_by_role("button", name="Step forward")).to_be_disabled()
    nb.run("view.frame = 0")
    net.wait_until_showing(start)


def test_it_plays_to_the_end_while_the_kernel_is_busy(nb, player, tmp_path):
    with busy_kernel(nb, tmp_path, "view"), Picture(player).changing():
        press(player, "Play")
        expect(player).to_contain_text("Epoch 4 of 4")
        expect(player.get_by_role("button", name="Play", exact=True)).to_be_visible()
    nb.wait_for("view.frame == 4 and not view.playing")


def test_sequential_training_is_recorded_played_and_paused(nb, player):
    player.locator("[name=mode]").select_option("sequential")
    nb.wait_for("view.n_frames > 12")
    press(player, "Step forward")
    expect(player).to_contain_text("Step 1 of")
    expect(player.locator(".sw-shared")).to_contain_text("Winner")
    press(player, "Play")
    nb.wait_for("view.playing and view.frame > 2")
    press(player, "Pause")
    nb.wait_for(
        f"not view.playing and view.frame == {player.locator('[name=frame]').input_value()}"
    )


def test_another_size_trains_again_and_keeps_the_selection(nb, player):
    nb.run("view.frame, view.selection, view.k = 4, range(50), 3")
    for rows in (2, 8):
        with Picture(player, 1).changing():
            player.locator("[name=map_rows]").fill(str(rows))
        expect(player.locator(".sw-status")).to_contain_text(f"{rows}×6")
    expect(player).to_contain_text("Epoch 4 of 4")
    expect(player.locator(".sw-inspector")).to_contain_text("50 rows")
    with Picture(player).changing():
        press(player, "Train again")
