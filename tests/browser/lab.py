"""Real JupyterLab in a real browser, for tests, benchmarks and the docs' screenshots."""

import ast
import io
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import nbformat
import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

TIMEOUT_MS = 90_000
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
    "docmanager-extension/plugin": {"autosave": False},
}


@contextmanager
def chromium():
    names = [os.environ.get("SOMWIDGETS_BROWSER"), *BROWSERS]
    path = next(filter(None, (shutil.which(name) for name in names if name)), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        try:
            yield browser
        finally:
            browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def server(command, folder, port, python=sys.executable):
    """Runs a notebook host on loopback, with settings of its own, until the block ends."""
    home = Path(folder) / ".jupyter"
    for name, values in SETTINGS.items():
        file = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(values))
    environment = os.environ | {
        "JUPYTER_CONFIG_DIR": str(home),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
        "PATH": f"{Path(python).parent}{os.pathsep}{os.environ['PATH']}",
    }
    log = home / "server.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [python, "-m", *command], cwd=folder, env=environment, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + TIMEOUT_MS / 1000
        while True:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start:\n{log.read_text()}")
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.terminate()
        try:
            process.wait(15)
        except subprocess.TimeoutExpired:
            process.kill()


class Lab:
    def __init__(self, browser, folder, url, token, route):
        self.browser, self.folder = browser, Path(folder)
        self.url, self.token, self.route = url, token, route

    @contextmanager
    def notebook(self, source=None, *, width=1200, height=1600, scale=1, **options):
        """Opens a copy of the notebook file ``source``, or an empty one."""
        name = f"{secrets.token_hex(4)}.ipynb"
        content = nbformat.read(source, 4) if source else nbformat.v4.new_notebook()
        content.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(content, self.folder / name)
        context = self.browser.new_context(
            viewport={"width": width, "height": height}, device_scale_factor=scale, **options
        )
        context.set_default_timeout(TIMEOUT_MS)
        try:
            address = f"{self.url}/{self.route.format(name=name)}?token={self.token}"
            yield Notebook(context.new_page(), address)
        finally:
            context.close()
            for session in json.load(self._request("api/sessions")):
                if session["path"] == name:
                    self._request(f"api/sessions/{session['id']}", "DELETE")

    def _request(self, path, method="GET"):
        request = urllib.request.Request(f"{self.url}/{path}?token={self.token}", method=method)
        return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)


@contextmanager
def jupyter(browser, folder, app="jupyterlab", python=sys.executable):
    """JupyterLab, or with ``app="notebook"`` Notebook 7."""
    port, token = free_port(), secrets.token_hex(16)
    is_lab = app == "jupyterlab"
    command = [
        app,
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--port={port}",
        f"--IdentityProvider.token={token}",
        f"--{'LabApp' if is_lab else 'JupyterNotebookApp'}.expose_app_in_browser=True",
        "--LabApp.extension_manager=readonly",
    ]
    route = "lab/workspaces/{name}/tree/{name}" if is_lab else "notebooks/{name}"
    with server(command, folder, port, python) as url:
        yield Lab(browser, folder, url, token, route)


def console_errors(page):
    """A list that collects the page's errors from now on."""
    errors = []
    page.on("pageerror", lambda error: errors.append(error.stack or str(error)))
    page.on("console", lambda line: line.type == "error" and errors.append(line.text))
    return errors


class Notebook:
    def __init__(self, page, address):
        self.page = page
        page.goto(address.replace(".ipynb/tree", "/tree"))
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
            "?.status === 'idle'"
        )
        page.evaluate("jupyterapp.shell.collapseLeft?.()")
        self.errors = console_errors(page)

    def command(self, name, **arguments):
        self.page.evaluate(
            "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }",
            [name, arguments],
        )

    def clear(self):
        self.page.evaluate(
            """() => {
                const model = jupyterapp.shell.currentWidget.content.model.sharedModel;
                model.deleteCellRange(0, model.cells.length);
            }"""
        )

    def run(self, code, *, wait=True):
        """Adds a cell, runs it, and returns its output area."""
        index = self.page.evaluate(
            """async ([source, wait]) => {
                const notebook = jupyterapp.shell.currentWidget.content;
                notebook.model.sharedModel.addCell({ cell_type: "code", source });
                notebook.activeCellIndex = notebook.widgets.length - 1;
                const done = jupyterapp.commands.execute("notebook:run-cell");
                if (wait) await done;
                return notebook.activeCellIndex;
            }""",
            [code, wait],
        )
        self.check_cells()
        return self.page.locator(".jp-Notebook .jp-Cell").nth(index).locator(".jp-OutputArea")

    def check_cells(self):
        failures = self.page.evaluate(
            """() => jupyterapp.shell.currentWidget.content.model.toJSON().cells
                .flatMap((cell) => cell.outputs ?? [])
                .filter((output) => output.output_type === "error")
                .map((output) => output.traceback.join("\\n"))"""
        )
        assert not failures, failures[0]

    def show(self, code):
        """Runs a cell that displays a view, and returns the view once it is painted."""
        view = self.run(code).locator(".sw-root").first
        wait_until_painted(view)
        return view

    def value(self, expression):
        """The value of a Python expression whose repr is a literal."""
        reply = self.page.evaluate(
            """async (expression) => {
                const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
                const request = { code: "", silent: true, user_expressions: { expression } };
                const { content } = await kernel.requestExecute(request).done;
                return content.user_expressions.expression;
            }""",
            f"repr({expression})",
        )
        assert reply["status"] == "ok", reply
        return ast.literal_eval(ast.literal_eval(reply["data"]["text/plain"]))

    def wait_for(self, expression):
        """Waits until a Python expression is true."""
        eventually(lambda: self.value(f"bool({expression})"), expression)

    def set_theme(self, theme):
        self.command("apputils:change-theme", theme=f"JupyterLab {theme.title()}")
        body = f"body[data-jp-theme-name='JupyterLab {theme.title()}']"
        self.page.wait_for_selector(body, state="attached")
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")


def eventually(test, what="the condition", seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := test()):
        assert time.monotonic() < deadline, f"Timed out waiting for {what}"
        time.sleep(0.05)
    return result


def next_frame(locator):
    """Also waits for a picture that has been moved with the camera to be drawn again."""
    locator.evaluate(
        """async (element) => {
            const frame = () => new Promise(requestAnimationFrame);
            await frame();
            do await frame(); while (element.isConnected && element.matches("canvas[aria-busy]"));
        }"""
    )


def pixels(canvas):
    """(height, width, 3): what a canvas shows."""
    next_frame(canvas)
    address = canvas.evaluate("(canvas) => canvas.toDataURL()")
    with urllib.request.urlopen(address) as data:
        return np.asarray(Image.open(io.BytesIO(data.read())).convert("RGB")).astype(int)


def is_painted(canvas):
    image = pixels(canvas)
    return (image != image[0, 0]).any(axis=2).mean() > 0.002


def wait_until_painted(view):
    view.locator("canvas").first.wait_for()
    for canvas in view.locator("canvas").all():
        eventually(lambda canvas=canvas: is_painted(canvas), "a painted canvas")


def wait_for_change(canvas, before):
    """Waits until the canvas differs from an earlier picture, and returns the new one."""
    eventually(lambda: not np.array_equal(pixels(canvas), before), "the picture to change")
    return pixels(canvas)


def point(locator, x, y):
    """The page's coordinates of a place given as shares of an element's width and height."""
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


def drag(locator, *path, release=True):
    """Drags the mouse through places given as shares of an element's width and height."""
    mouse, places = locator.page.mouse, [point(locator, *place) for place in path]
    mouse.move(*places[0])
    mouse.down()
    for place in places[1:]:
        mouse.move(*place, steps=4)
    if release:
        mouse.up()
