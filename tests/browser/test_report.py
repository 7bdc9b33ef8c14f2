"""Saved reports, opened from disk with every request blocked."""

import csv
import io
from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import expect

import somwidgets as sw
from tests.browser.lab import (
    TIMEOUT_MS,
    console_errors,
    drag,
    eventually,
    next_frame,
    pixels,
    point,
    wait_for_change,
    wait_until_painted,
)

HOSTILE = "</script><img src=x onerror=alert(1)><!--$x^$"
LITTLE = {"backgrounds": [], "kernels": [], "clusterings": [], "layers": []}
AROUND_THE_LEFT = [(0.01, 0.01), (0.45, 0.01), (0.45, 0.99), (0.01, 0.99)]
# Tries each control in sight, puts it back, and lists those that changed no picture.
TRY_EVERY_CONTROL = """async (root) => {
    const frame = () => new Promise(requestAnimationFrame);
    const canvas = root.querySelector("canvas");
    const look = async () => {
        await frame();
        await frame();
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return new Int32Array(data.buffer).reduce((hash, pixel) => (hash * 31 + pixel) | 0);
    };
    const set = (input, key, value) => {
        input[key] = value;
        for (const type of ["input", "change"]) input.dispatchEvent(new Event(type));
    };
    const [tried, idle] = [new Set(), new Set()];
    for (const input of root.querySelectorAll("select, [type=range], [type=checkbox]")) {
        if (!input.checkVisibility() || input.disabled) continue;
        const isBox = input.type === "checkbox";
        const key = isBox ? "checked" : "value";
        const old = input[key];
        const options = [...(input.options ?? [])].filter((option) => !option.disabled);
        const values = isBox
            ? [!old]
            : input.options
              ? options.map((option) => option.value)
              : [input.value === input.max ? input.min : input.max];
        const before = await look();
        for (const value of values.filter((value) => value !== old)) {
            const choice = input.options ? value : input.name === "layers" ? input.value : "";
            const name = `${input.name} ${choice}`.trim();
            set(input, key, value);
            tried.add(name);
            if ((await look()) === before) idle.add(name);
        }
        set(input, key, old);
        // Cutting links turns the clusters on, whose colours would hide those of a column.
        if (input.name === "cuts") set(root.querySelector("[name=cluster_method]"), "value", "");
    }
    return [[...tried], [...idle]];
}"""


@pytest.fixture
def opened(browser, tmp_path):
    """Saves and opens a view or a report. No test may see a request or an error."""
    contexts, trouble = [], []

    def open_report(item, screen=None, **options):
        path = tmp_path / f"report{len(contexts)}.html"
        item.save(path, **options)
        size = {"viewport": {"width": 900, "height": 1200}}
        contexts.append(browser.new_context(offline=True, **size | (screen or {})))
        contexts[-1].set_default_timeout(TIMEOUT_MS)
        contexts[-1].route(lambda url: url != path.as_uri(), lambda route: route.abort())
        page, seen = contexts[-1].new_page(), []
        trouble.extend([console_errors(page), seen])
        page.on("request", lambda sent: sent.url == path.as_uri() or seen.append(sent.url))
        page.on("dialog", lambda dialog: (seen.append(dialog.message), dialog.dismiss()))
        page.goto(path.as_uri())
        page.wait_for_selector(".waiting", state="detached")
        wait_until_painted(page.locator("main"))
        return page

    yield open_report
    for context in contexts:
        context.close()
    assert not any(trouble), trouble


def shows(locator, text):
    expect(locator).to_contain_text(text, timeout=TIMEOUT_MS)


def downloaded(button):
    with button.page.expect_download() as download:
        button.click()
    return download.value.path().read_bytes()


@pytest.mark.parametrize(
    ("make", "some_controls", "with_nothing_to_change"),
    [
        (
            sw.GradientFieldView,
            {"sigma", "kernel bubble", "background p_matrix", "cluster_method kmeans"},
            # They show on hover, or have no lines or outliers to show.
            {"footprint", "layers constellations", "cluster_method cuts", "color_limits full"},
        ),
        (
            sw.ConnView,
            {"min_strength", "max_length", "max_rank", "directed", "palette grey", "layers stars"},
            {
                "layers constellations",
                "local_limit",
                "hide_weak_global",
                "all_links",
                "palette paper",
            },
        ),
        (
            # "neighbors" always moves stars apart, and hides the control for that.
            partial(sw.SkyView, placement="forces"),
            {"pull", "spread", "placement neighbors", "repel", "size_by petal width (cm)"},
            {"layers constellations", "cluster_method cuts"},
        ),
        (sw.ProjectionView, {"projection sammon", "projection data"}, set()),
        (sw.ComponentPlanes, {"order original"}, {"color_limits full"}),
    ],
)
def test_every_control_changes_the_picture(
    opened, iris_mapping, make, some_controls, with_nothing_to_change
):
    view = opened(make(iris_mapping, height=220, sigma=2)).locator(".sw-root")
    view.locator("button[name=settings]").click()
    tried, idle = map(set, view.evaluate(TRY_EVERY_CONTROL))
    assert some_controls <= tried
    assert idle <= with_nothing_to_change


def test_a_search_of_cut_texts_says_that_it_does_not_cover_them_whole(opened, monkeypatch):
    monkeypatch.setattr("somwidgets.export.reports.privacy.BUDGET", 5000)
    texts = [f"letter {row} {'filler ' * 200}needle" for row in range(12)]
    letters = pd.DataFrame({"x": np.arange(12) % 4, "y": np.arange(12) // 4, "body": texts})
    page = opened(sw.SkyView(sw.explore(letters, features=["x", "y"], text="body").mapping))
    page.locator("input[name=search]").fill("needle")
    shows(page.locator(".sw-textbox .sw-note").last, "0 matches in what this file holds")


def test_the_explorer_can_be_read_searched_and_selected(opened, iris, iris_mapping):
    page = opened(sw.Explorer(iris_mapping, sigma=2.5))
    field, sky = page.locator("canvas").first, page.locator("canvas").last
    assert page.locator("input[name=sigma]").first.input_value() == "2.5"
    page.mouse.move(*point(field, 0.5, 0.42))
    shows(page.locator(".sw-tooltip").first, "Hits")

    before = pixels(sky)
    page.locator("button[name=lasso]").click()
    drag(field, *AROUND_THE_LEFT)
    shows(page.locator(".sw-inspector"), "What sets them apart")
    wait_for_change(sky, before)

    page.locator("input[name=search]").fill("setosa")
    shows(page.locator(".sw-textbox .sw-note").last, "50 matches")
    page.keyboard.press("Enter")
    shows(page.locator(".sw-inspector"), "50 rows")
    text = downloaded(page.locator("button[name=csv]")).decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [float(row[iris.columns[0]]) for row in rows] == iris.iloc[:50, 0].tolist()

    page.get_by_label("Open row 3", exact=True).click()
    shows(page.locator(".sw-item"), "Nearest neighbours")
    picture = Image.open(io.BytesIO(downloaded(page.locator("button[name=save]").first)))
    assert picture.width > 2000

    for other in ("planes", "projection", "heatmap"):
        page.locator("select[name=panels]").first.select_option(other)
        wait_until_painted(page.locator(f".sw-panel[data-view={other}]"))
    page.locator("button[name=enlarged]").first.click()
    expect(page.locator("canvas")).to_have_count(1, timeout=TIMEOUT_MS)
    page.locator("button[name=help]").click()
    shows(page.locator(".sw-help"), "U-matrix")


def test_links_can_be_cut_and_the_cut_undone(opened, iris_mapping):
    page = opened(sw.ConnView(iris_mapping, show_clusters=True), **LITTLE)
    count = page.locator(".sw-legend-title", has_text="cluster")
    whole = count.text_content()
    page.locator("button[name=cut]").click()
    drag(page.locator("canvas"), (0.01, 0.5), (0.99, 0.5))
    eventually(lambda: int(count.text_content().split()[0]) > int(whole.split()[0]))
    page.locator("button[name=undo]").click()
    shows(count, whole)


def test_what_was_not_included_is_greyed_with_a_hint(opened, iris_mapping):
    page = opened(sw.GradientFieldView(iris_mapping), **LITTLE | {"clusterings": ["ward"]})
    kernel = page.locator("select[name=kernel]")
    assert kernel.is_disabled()
    assert "needs Python" in kernel.locator("..").get_attribute("title")
    usable = page.locator("select[name=cluster_method] option:not([disabled])")
    assert usable.all_text_contents() == ["None", "Ward"]


def test_views_of_one_mapping_share_their_selection(opened, iris, iris_mapping):
    other = sw.SOM((3, 3), random_state=0).fit(iris).map(iris)
    report = sw.Report(**LITTLE)
    for mapping in (iris_mapping, iris_mapping, other):
        report.add(sw.HeatmapView(mapping, height=200))
    first, second, third = opened(report).locator(".sw-root").all()
    before = pixels(second.locator("canvas"))
    first.locator("button[name=lasso]").click()
    drag(first.locator("canvas"), *AROUND_THE_LEFT)
    wait_for_change(second.locator("canvas"), before)
    title = ".sw-inspector .sw-title"
    shows(second.locator(title), first.locator(title).text_content())
    assert third.locator(".sw-inspector").is_hidden()


def test_a_player_plays_to_the_end(opened, iris):
    page = opened(sw.TrainingPlayer(sw.SOM((4, 5), epochs=3), iris, "species"))
    before = pixels(page.locator("canvas").first)
    page.locator("button[name=play]").click()
    shows(page.locator(".sw-transport"), "Epoch 3 of 3")
    wait_for_change(page.locator("canvas").first, before)


def test_a_report_with_no_columns_works_and_says_what_it_lacks(opened):
    cube = np.random.default_rng(0).random((8, 9, 4))
    panels = ["sky", "image", "projection", "conn"]
    explorer = sw.explore(cube, np.arange(72) % 3, shape=(3, 4), panels=panels, projection="data")
    explorer.selection = [1, 2, 3]
    page = opened(explorer, columns=[], **LITTLE)
    shows(page.locator(".sw-inspector"), "values are not in this file")
    assert page.locator("input[name=search]").is_hidden()


def test_hostile_text_stays_text(opened, iris):
    frame = iris.assign(species=HOSTILE + iris["species"], **{f"note{HOSTILE}": HOSTILE})
    frame = frame.rename(columns={iris.columns[0]: HOSTILE})
    explorer = sw.explore(frame, labels="species", shape=(3, 4), selection=range(60), opened=1)
    report = sw.Report(HOSTILE, **LITTLE).text(f"# {HOSTILE}").add(explorer, HOSTILE)
    page = opened(report.add(frame.head(2), HOSTILE))
    assert page.title() == HOSTILE
    for part in ("h1", "h2", "nav", "figcaption", ".sw-item", ".scrolling", ".methods"):
        shows(page.locator(part).first, HOSTILE)
    assert page.locator("img").count() == 0


def test_it_fits_a_dark_phone_and_prints_in_light(opened, iris, iris_mapping):
    report = sw.Report("A long title " * 4, **LITTLE).text("x" * 200).add(iris).add(Figure())
    phone = {"viewport": {"width": 360, "height": 700}, "color_scheme": "dark"}
    page = opened(report.add(sw.Explorer(iris_mapping)), phone)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert np.asarray(Image.open(io.BytesIO(page.screenshot())))[0, 0, :3].max() < 40
    canvas = page.locator("canvas").first
    assert pixels(canvas)[0, 0].max() < 40

    canvas.evaluate(
        """(canvas) => addEventListener("beforeprint", () => {
            window.printed = canvas.getContext("2d").getImageData(0, 0, 1, 1).data[0];
        })"""
    )
    assert page.pdf().startswith(b"%PDF")
    assert page.evaluate("printed") == 255
    next_frame(canvas)
    eventually(lambda: pixels(canvas)[0, 0].max() < 40, "the dark theme to return")


def test_the_side_panel_works_but_for_training(opened):
    page = opened(sw.Report(**LITTLE).summary(sw.explore(sw.datasets.wine())))
    root = page.locator(".sw-root").first
    root.locator("[name=k]").press("ArrowRight")
    shows(root.locator(".sw-verdict"), "The data has 3 of its own")
    expect(root.locator(".sw-group .sw-marks li").first).to_be_visible()
    root.locator("[name=group]").first.click()
    root.get_by_role("tab", name="Selection").click()
    shows(root.locator(".sw-inspector"), "rows")
    root.get_by_role("tab", name="Columns").click()
    before = pixels(canvas := root.locator("canvas").first)
    root.locator("button[name=column][value=proline]").click()
    wait_for_change(canvas, before)
    shows(root.locator(".sw-side"), "Training the map again needs Python")
