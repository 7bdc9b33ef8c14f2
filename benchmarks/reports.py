"""The size of two reports, and how soon each answers a slider when opened from disk.

SOMWIDGETS_DATA=... python -m benchmarks.reports [--sizes]
"""

import argparse
import statistics
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import somwidgets as sw
from benchmarks.measuring import begin_table, data_folder, report, seconds
from tests.browser.lab import chromium

RUNS = 5
# Waits until every canvas is drawn, moves a slider, and waits for the picture to change.
UNTIL_INTERACTIVE = """async ([view, slider]) => {
    const frame = () => new Promise(requestAnimationFrame);
    const canvases = () => [...document.querySelectorAll(".sw-canvas")];
    while (!canvases().length || canvases().some((canvas) => !canvas.style.height)) await frame();
    const input = document.querySelector(`input[name=${slider}]`);
    const [canvas] = canvases().filter((one) => one.closest(`[data-view=${view}]`));
    const picture = () => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const before = picture().data;
    input.value = input.max;
    input.dispatchEvent(new Event("input"));
    do await frame(); while (picture().data.every((value, at) => value === before[at]));
    return performance.now() / 1000;
}"""


def phonetic(data: Path) -> Any:
    return sw.explore(data / "som_pak" / "phonetic.dat", labels="label", shape=(30, 40))


def newsgroups(data: Path) -> Any:
    frame = sw.read_data(data / "newsgroups.jsonl.gz")
    mapping = sw.explore(frame, text="body", labels="group", shape=(40, 50)).mapping
    replies = {"parent": "reply_to", "id": "id"}
    return sw.SkyView(mapping, hover_columns=["subject"], constellations=replies)


def seconds_to_interactive(path: Path, slider: list[str]) -> float:
    times = []
    with chromium() as browser:
        for _ in range(RUNS):
            page = browser.new_page(viewport={"width": 1280, "height": 1000})
            page.goto(path.as_uri(), wait_until="commit")
            times.append(page.evaluate(UNTIL_INTERACTIVE, slider))
            page.close()
    return statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", action="store_true", help="time nothing")
    sizes_only = parser.parse_args().sizes
    data = data_folder()
    cases = [
        ("Phonetic Explorer, 30×40", phonetic, ["gradient_field", "sigma"], 1.5, 1.0),
        ("20 Newsgroups sky, 40×50", newsgroups, ["sky", "pull"], 5.0, None),
    ]
    begin_table()
    with tempfile.TemporaryDirectory() as folder:
        for name, make, slider, most_megabytes, most_seconds in cases:
            view, path = make(data), Path(folder) / "report.html"
            saving = seconds(partial(view.save, path))
            report(name, most_megabytes, path.stat().st_size / 1e6, "MB")
            if not sizes_only:
                report("saved in", None, saving, "s")
                report("interactive after", most_seconds, seconds_to_interactive(path, slider), "s")


if __name__ == "__main__":
    main()
