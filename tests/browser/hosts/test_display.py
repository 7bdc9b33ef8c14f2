"""A view is displayed as any widget is, in messages that a gateway lets through."""

from playwright.sync_api import expect

from tests.browser.lab import eventually, wait_until_painted
from tests.browser.user import Picture

WIDGET = "application/vnd.jupyter.widget-view+json"


def stored(nb):
    """The MIME types of each output of the last cell."""
    return nb.page.evaluate(
        """() => jupyterapp.shell.currentWidget.content.model.toJSON().cells.at(-1).outputs
            .map((output) => Object.keys(output.data).sort())"""
    )


def test_updating_a_display_replaces_the_view(nb):
    output = nb.run("handle = display(sw.HeatmapView(m), display_id=True)")
    wait_until_painted(output)
    assert stored(nb) == [[WIDGET, "image/png", "text/plain"]]
    assert nb.run("handle.update(sw.SkyView(m))").locator(".sw-root").count() == 0
    expect(output.locator("[name=pull]")).to_have_count(1)
    expect(output.locator(".sw-root")).to_have_count(1)


def test_an_output_widget_takes_a_view(nb):
    nb.show("box = ipywidgets.Output()\nbox.append_display_data(sw.HeatmapView(m))\nbox")
    assert stored(nb) == [[WIDGET, "text/plain"]]


def test_include_chooses_the_formats(nb):
    nb.run("display(sw.HeatmapView(m), include=['image/png'])")
    assert stored(nb) == [["image/png"]]


def test_a_closed_view_is_shown_as_text(nb):
    output = nb.run("view = sw.HeatmapView(m)\nview.close()\ndisplay(view)\nview")
    assert stored(nb) == [["text/plain"]] * 2
    expect(output).to_contain_text("<HeatmapView of 150 rows")


def test_a_view_that_comes_in_pieces_is_the_same_view(nb):
    whole = Picture(nb.show("whole = sw.SkyView(m, height=200)\nwhole"))
    nb.run(
        "from somwidgets.widgets.state import pieces\n"
        "most, pieces.MOST_BYTES = pieces.MOST_BYTES, 500"
    )
    try:
        pieced = Picture(nb.show("pieced = sw.SkyView(m, height=200)\npieced"))
        pieced.wait_until_showing(whole.fingerprint())
        with whole.changing(), pieced.changing():
            nb.run(
                "other = sw.SOM((6, 11), random_state=1).fit(iris)\n"
                "whole.follow(other)\npieced.follow(other)"
            )
        eventually(lambda: whole.fingerprint() == pieced.fingerprint(), "the same picture")
    finally:
        nb.value("setattr(pieces, 'MOST_BYTES', most)")
