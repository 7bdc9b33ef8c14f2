"""How quickly the views appear and redraw in JupyterLab: python benchmarks/views.py

The browser has no GPU and two device pixels for a CSS pixel. A frame's time is that of the event
and of all drawing that follows it, with the canvas read back so that nothing is left queued.
"""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from measuring import begin_table, data_folder, report

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.browser.lab import chromium, drag, jupyter

FRAMES = """async (view, [kind, name]) => {
    const canvases = [...view.querySelectorAll("canvas")];
    const [canvas] = canvases;
    const input = view.querySelector(`input[name=${name}]`);
    const before = input?.value;
    const box = canvas.getBoundingClientRect();
    const request = window.requestAnimationFrame;
    let spent = 0;
    const timed = (work) => (now) => {
        const start = performance.now();
        work(now);
        for (const one of canvases) one.getContext("2d").getImageData(0, 0, 1, 1);
        spent += performance.now() - start;
    };
    window.requestAnimationFrame = (work) => request(timed(work));
    const act = {
        slider(step) {
            // Higher strengths would leave next to nothing to draw.
            const span = name === "min_strength" ? 20 : input.max - input.min;
            input.value = +input.min + (step / 40) * span;
            input.dispatchEvent(new Event("input"));
        },
        hover: (step) => canvas.dispatchEvent(new PointerEvent("pointermove", {
            clientX: box.left + box.width * (0.3 + step / 100),
            clientY: box.top + box.height * (0.3 + step / 100),
        })),
    }[kind];
    const times = [];
    for (let step = 1; step <= 40; step++) {
        spent = 0;
        timed(() => act(step))();
        await new Promise((done) => request(() => request(done)));
        times.push(spent);
    }
    window.requestAnimationFrame = request;
    if (input) {
        input.value = before;
        input.dispatchEvent(new Event("input"));
        input.dispatchEvent(new Event("change"));
    }
    return times.sort((a, b) => a - b)[20];
}"""

# The frames that the browser really shows during a drag, with a move of the mouse for each.
DRAG = """async (view) => {
    const canvas = view.querySelector("canvas");
    const box = canvas.getBoundingClientRect();
    const mouse = (type, turn) => canvas.dispatchEvent(new MouseEvent(type, {
        clientX: box.left + box.width * (0.5 + 0.2 * Math.sin(turn)),
        clientY: box.top + box.height * (0.5 + 0.2 * Math.sin(2 * turn)),
        bubbles: true,
        view: window,
    }));
    if (canvas.width < 1.99 * box.width) throw new Error("The canvas lacks two dots to a pixel.");
    const frames = 120;
    mouse("mousedown", 0);
    const start = await new Promise(requestAnimationFrame);
    for (let step = 1; step <= frames; step++) {
        mouse("mousemove", (2 * Math.PI * step) / frames);
        await new Promise(requestAnimationFrame);
    }
    const rate = (1000 * frames) / (performance.now() - start);
    mouse("mouseup", 0);
    await new Promise((done) => setTimeout(done, 1500));
    return rate;
}"""
PANNED = ["GradientFieldView", "BorderLineView", "ConnView", "SkyView", "HeatmapView"]
PANNED += ["ComponentPlanes", "ProjectionView", "ImageView", "Explorer"]


def frame_ms(view: Any, kind: str, name: str = "none") -> float:
    """The median of 40 frames, in the best of three runs."""
    return float(min(view.evaluate(FRAMES, [kind, name]) for _ in range(3)))


def shown(notebook: Any, code: str) -> tuple[Any, float]:
    """The view that a cell displays, and the seconds until it is painted."""
    notebook.clear()
    start = time.perf_counter()
    view = notebook.run(code).locator(".sw-root").last
    view.locator("canvas[style*=height]").last.wait_for()
    return view, time.perf_counter() - start


def field(notebook: Any) -> None:
    notebook.run(f"phonetic = sw.read_data({str(data_folder() / 'som_pak/phonetic.dat')!r})")
    loading = notebook.value("seconds(lambda: (sw.explore, sw.Explorer))")
    report("loading the libraries, on first use", None, loading, "s")
    call = "seconds(lambda: sw.explore(phonetic, labels='label', shape=(30, 40)))"
    report("first `explore` of Phonetic on 30×40", 1, notebook.value(call), "s")
    notebook.run("rows = clustered_rows(30_000, 20); m = sw.SOM((100, 100)).fit(rows).map(rows)")
    view, _ = shown(notebook, "sw.GradientFieldView(m, height=720)")
    report("a frame of 10,000 arrows, dragging σ", 16, frame_ms(view, "slider", "sigma"), "ms")


def conn(notebook: Any) -> None:
    notebook.clear()
    notebook.run("cube = clustered_rows(512 * 512, 8).reshape(512, 512, 8)")
    both = "m = sw.SOM((40, 40)).fit(cube).map(cube); views = sw.ConnView(m), sw.ImageView(m)"
    report(
        "a 512×512×8 cube on 40×40, to ConnView and ImageView",
        2,
        notebook.value(f"seconds(lambda: exec({both!r}, globals()), 3)"),
        "s",
    )
    report(
        "the same, until both are painted",
        None,
        shown(notebook, f"{both}; display(*views)")[1],
        "s",
    )
    view, _ = shown(notebook, "views[0]")
    report(
        "a frame of its links, filtering by strength",
        16,
        frame_ms(view, "slider", "min_strength"),
        "ms",
    )
    report("filtering by length", 16, frame_ms(view, "slider", "max_length"), "ms")
    report("cutting", 16, frame_ms(view, "slider", "cuts"), "ms")


def sky(notebook: Any) -> None:
    notebook.run(
        "rows = clustered_rows(10**6, 16)\n"
        "m = sw.SOM((50, 50)).fit(rows).map(rows, rows[:, :8].argmax(1))"
    )
    view, wait = shown(notebook, "sky = sw.SkyView(m, camera=(0.5, 0.5, 1.05)); sky")
    report("a million stars, from the mapping to the screen", 5, wait, "s")
    report("a hover", 16, frame_ms(view, "hover"), "ms")
    view.locator("button[name=lasso]").click()
    canvas = view.locator("canvas")
    drag(canvas, (0.01, 0.01), (0.5, 0.01), (0.5, 0.99), (0.01, 0.99), release=False)
    start = time.perf_counter()
    notebook.page.mouse.up()
    notebook.wait_for("sky.selection")
    lassoed = notebook.value("len(sky.selection)")
    report(
        f"a lasso of {lassoed:,} of them, until Python has it",
        None,
        time.perf_counter() - start,
        "s",
    )


def panning(notebook: Any) -> None:
    notebook.run(
        "cube = clustered_rows(10**6, 16).reshape(1000, 1000, 16)\n"
        "m = sw.SOM((50, 50)).fit(cube).map(cube, cube[..., :8].argmax(2))"
    )
    for name in PANNED:
        view, _ = shown(notebook, f"view = sw.{name}(m); view")
        for zoom in (1, 4):
            notebook.run(f"view.camera = (0.5, 0.5, {zoom})")
            view.scroll_into_view_if_needed()
            notebook.page.wait_for_timeout(1500)
            rate = max(view.evaluate(DRAG) for _ in range(2))
            what = f"panning {name} of a million rows on 50×50, at zoom {zoom}"
            report(what, 50, rate, "frames/s", least=True)
        notebook.run("view.close()")


def glyphs(notebook: Any) -> None:
    notebook.run(
        "rows = clustered_rows(30_000, 64).cumsum(axis=1)\n"
        "def mapped(n, **how): return sw.SOM((30, 40), **how).fit(rows[:, :n]).map(rows[:, :n])"
    )
    for name, mapping, glyph in (
        ("curves of 24 points with bands", "mapped(24)", "curve"),
        ("sets of 8 bars", "mapped(8)", "bars"),
        ("stars of 8 features", "mapped(8)", "star"),
        ("images of 8×8", "mapped(64, row_shape=(8, 8))", "image"),
    ):
        # At this height no cells are merged. Each k gives the glyphs other colours.
        call = f"sw.PrototypeView({mapping}, glyph={glyph!r}, height=680, k=5)"
        view, _ = shown(notebook, call)
        report(f"a frame of 1,200 {name}, dragging k", 16, frame_ms(view, "slider", "k"), "ms")


def main() -> None:
    begin_table()
    with (
        chromium() as browser,
        tempfile.TemporaryDirectory() as folder,
        jupyter(browser, folder) as lab,
        lab.notebook(width=1200, height=1000, scale=2) as notebook,
    ):
        notebook.run(
            f"import sys; sys.path.append({str(Path(__file__).parent.resolve())!r})\n"
            "import somwidgets as sw; from measuring import clustered_rows, seconds"
        )
        for part in (field, conn, sky, panning, glyphs):
            if part.__name__ in (sys.argv[1:] or [part.__name__]):
                part(notebook)


if __name__ == "__main__":
    main()
