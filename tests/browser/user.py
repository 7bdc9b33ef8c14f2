"""A view on the page, used as a person would use it."""

import secrets
from contextlib import contextmanager

from tests.browser.lab import drag, eventually, next_frame, pixels

# The room that a picture leaves around the map, in pixels.
MARGIN = 8
_FINGERPRINT = """async (canvas) => {
    await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    while (canvas.isConnected && canvas.ariaBusy) await new Promise(requestAnimationFrame);
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let hash = 0;
    for (const pixel of new Uint32Array(data.buffer)) hash = (Math.imul(hash, 31) + pixel) | 0;
    return hash;
}"""


class Picture:
    """One panel of a rectangular map. Places are the map's own (x, y), with the camera at home."""

    def __init__(self, root, panel=0, shape=(6, 11)):
        self.root, self.page, self.shape = root, root.page, shape
        self.panel = root.locator(".sw-panel").nth(panel)
        self.canvas = self.panel.locator("canvas")
        self.tooltip = self.panel.locator(".sw-tooltip")

    def control(self, name):
        """The panel's own, or the one that an Explorer's panels share."""
        named = f"[name='{name}']:visible"
        return self.panel.locator(named).or_(self.root.locator(f".sw-shared {named}")).first

    def use_tool(self, name):
        self.root.locator(f"button[name='{name}']").click()

    def open_drawer(self):
        self.control("settings").click()
        self.panel.locator(".sw-drawer").wait_for()

    def pixels(self):
        return pixels(self.canvas)

    def fingerprint(self):
        """A hash of the pixels, which is far quicker to fetch."""
        return self.canvas.evaluate(_FINGERPRINT)

    def wait_until_showing(self, fingerprint):
        eventually(lambda: self.fingerprint() == fingerprint, "an earlier picture")

    @contextmanager
    def changing(self):
        before = self.fingerprint()
        yield
        eventually(lambda: self.fingerprint() != before, "the picture to change")

    def share(self, x, y):
        """A place as shares of the canvas."""
        box, (rows, cols) = self.canvas.bounding_box(), self.shape
        cell = min((box["width"] - 2 * MARGIN) / cols, (box["height"] - 2 * MARGIN) / rows)
        across, down = (x - (cols - 1) / 2) * cell, (y - (rows - 1) / 2) * cell
        return 0.5 + across / box["width"], 0.5 + down / box["height"]

    def hover(self, x, y):
        self.canvas.scroll_into_view_if_needed()
        box, (across, down) = self.canvas.bounding_box(), self.share(x, y)
        self.page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])

    def click(self, x, y, key=None):
        self.hover(x, y)
        with holding(self.page, key):
            self.page.mouse.down()
            self.page.mouse.up()

    def drag(self, *places, key=None):
        with holding(self.page, key):
            drag(self.canvas, *(self.share(*place) for place in places))

    def lasso(self, left, top, right, bottom, key=None):
        self.drag((left, top), (right, top), (right, bottom), (left, bottom), key=key)

    def look_away(self):
        self.page.mouse.move(0, 0)
        next_frame(self.canvas)


@contextmanager
def holding(page, key):
    if key:
        page.keyboard.down(key)
    try:
        yield
    finally:
        if key:
            page.keyboard.up(key)


def slide(slider, share, *, release=True):
    drag(slider, (0.5, 0.5), (share, 0.5), release=release)


def facts(card):
    """The names and values on a tooltip or an item's card."""
    card.locator("dt").first.wait_for()
    names, values = (card.locator(tag).all_text_contents() for tag in ("dt", "dd"))
    return dict(zip(names, values, strict=True))


def downloaded(button):
    with button.page.expect_download() as download:
        button.click()
    return download.value.path()


@contextmanager
def busy_kernel(nb, folder, view, then="pass"):
    """A cell runs for as long as the block does, and Python does not answer that view."""
    started, done = (folder / secrets.token_hex(4) for _ in range(2))
    # Some kernels answer widgets on a second thread. The lock keeps that one busy too.
    code = f"""with {view}._lock:
        open({str(started)!r}, "w").close()
        while not os.path.exists({str(done)!r}):
            time.sleep(0.02)
        {then}"""
    nb.run(code, wait=False)
    try:
        eventually(started.exists, "the cell to start")
        yield
    finally:
        done.touch()
