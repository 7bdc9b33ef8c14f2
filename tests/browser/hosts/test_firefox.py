"""A report in the system's Firefox, by WebDriver BiDi: Playwright drives only its own."""

import itertools
import json
import shutil
import subprocess
from contextlib import closing

import pytest
import websocket

import somwidgets as sw
from tests.browser.lab import TIMEOUT_MS, eventually

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
pytestmark = pytest.mark.skipif(not FIREFOX, reason="Firefox is not installed")

# For each canvas: the share of its pixels that differ from the first, and a hash of all.
PICTURES = """[...document.querySelectorAll(".sw-panel canvas")].map((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const pixels = new Int32Array(data.buffer);
    const drawn = pixels.filter((pixel) => pixel !== pixels[0]).length / pixels.length;
    return { drawn, hash: pixels.reduce((hash, pixel) => (hash * 31 + pixel) | 0) };
})"""


class Firefox:
    def __init__(self, connection):
        self.connection, self.numbers, self.errors = connection, itertools.count(), []
        self.ask("session.new", capabilities={})
        self.ask("session.subscribe", events=["log.entryAdded"])
        self.tab = self.ask("browsingContext.create", type="tab")["context"]

    def ask(self, method, **params):
        self.connection.send(
            json.dumps({"id": next(self.numbers), "method": method, "params": params})
        )
        while (reply := json.loads(self.connection.recv()))["type"] == "event":
            if reply["params"].get("level") == "error":
                self.errors.append(reply["params"]["text"])
        assert reply["type"] == "success", reply
        return reply["result"]

    def value(self, expression):
        found = self.ask(
            "script.evaluate",
            expression=f"JSON.stringify({expression})",
            target={"context": self.tab},
            awaitPromise=False,
        )
        assert found["type"] == "success", found
        return json.loads(found["result"]["value"])

    def click(self, selector, x):
        """At a share of the element's width."""
        box = self.value(f"document.querySelector({selector!r}).getBoundingClientRect()")
        place = {"x": int(box["x"] + x * box["width"]), "y": int(box["y"] + box["height"] / 2)}
        steps = [{"type": "pointerMove", **place}]
        steps += [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        mouse = {"type": "pointer", "id": "mouse", "actions": steps}
        self.ask("input.performActions", context=self.tab, actions=[mouse])


@pytest.fixture
def firefox(tmp_path):
    (tmp_path / "user.js").write_text('user_pref("network.dns.disabled", true);')
    command = [FIREFOX, "--headless", "--profile", tmp_path, "--remote-debugging-port=0"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        note, seconds = tmp_path / "WebDriverBiDiServer.json", TIMEOUT_MS / 1000
        server = eventually(lambda: note.exists() and note.read_text(), "Firefox", seconds)
        address = f"ws://127.0.0.1:{json.loads(server)['ws_port']}/session"
        options = {"suppress_origin": True, "http_no_proxy": ["127.0.0.1"], "timeout": seconds}
        with closing(websocket.create_connection(address, **options)) as connection:
            yield Firefox(connection)
    finally:
        process.terminate()
        process.wait()


def test_a_report_draws_and_answers_a_slider(firefox, iris_mapping, tmp_path):
    report = tmp_path / "report.html"
    sw.Explorer(iris_mapping).save(report)
    size = {"width": 1200, "height": 1600}
    firefox.ask("browsingContext.setViewport", context=firefox.tab, viewport=size)
    firefox.ask(
        "browsingContext.navigate", context=firefox.tab, url=report.as_uri(), wait="complete"
    )
    eventually(
        lambda: [one["drawn"] > 0.01 for one in firefox.value(PICTURES)] == [True] * 4,
        "four pictures",
    )
    before = firefox.value(PICTURES)[0]
    firefox.click("input[name=sigma]", 0.9)
    eventually(lambda: firefox.value(PICTURES)[0] != before, "the field to change")
    assert firefox.errors == []
