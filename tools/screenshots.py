"""Takes the pictures of the README and the docs in real JupyterLab: make screenshots"""

import io
import sys
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image

from tests.browser.lab import chromium, drag, jupyter, next_frame

IMAGES = Path(__file__).parents[1] / "docs" / "images"
SETUP = """
import numpy as np
import somwidgets as sw

digits = sw.explore(sw.datasets.digits(), labels="digit", shape=(24, 32), scale=None).mapping
handwriting = sw.explore(sw.datasets.digits(), labels="digit", row_shape=(8, 8)).mapping
iris = sw.explore(sw.datasets.iris(), labels="species", shape=(12, 18)).mapping
wine = sw.explore(sw.datasets.wine(), labels="cultivar", lattice="hex").mapping
scene = sw.datasets.spectral_image(11)
pixels = sw.SOM((20, 20), random_state=0).fit(scene.cube).map(scene.cube, scene.classes)
docs = sw.datasets.scipy_docs()
texts = sw.explore(docs, labels="module", text="text").mapping
square = np.random.default_rng(0).random((600, 2))
"""
PICTURES = {
    "explorer": "sw.explore(sw.datasets.wine())",
    "gradient-field": "sw.GradientFieldView(digits, layers=['arrows', 'centers', 'interpolating'])",
    "border-lines": "sw.BorderLineView(digits)",
    "feature-groups": (
        "sw.GradientFieldView(iris, features={'sepal': [0, 1], 'petal': [2, 3]}, background=None)"
    ),
    "planes": "sw.ComponentPlanes(wine, height=560)",
    "conn": "sw.ConnView(pixels)",
    "image": "sw.ImageView(pixels)",
    "sky": "sw.SkyView(texts, constellations=sw.datasets.scipy_doc_links(docs))",
    "prototypes": "sw.PrototypeView(handwriting)",
    "player": "sw.TrainingPlayer(sw.SOM((8, 10)), square, mode='sequential', frame=34)",
    "inspector": "sw.Explorer(wine)",
}


def save(view: Any, name: str) -> None:
    view.page.mouse.move(0, 0)
    next_frame(view)
    picture = Image.open(io.BytesIO(view.screenshot())).convert("RGB")
    picture.save(IMAGES / f"{name}.webp", quality=90, method=6)


def main() -> None:
    with (
        chromium() as browser,
        tempfile.TemporaryDirectory() as folder,
        jupyter(browser, folder) as lab,
        lab.notebook(width=1300, height=1500, scale=2) as notebook,
    ):
        notebook.run(SETUP)
        for name in sys.argv[1:] or PICTURES:
            notebook.clear()
            if name == "inspector":
                notebook.set_theme("dark")
            view = notebook.show(PICTURES[name])
            if name == "inspector":
                view.locator("button[name=lasso]").click()
                drag(
                    view.locator("canvas").first,
                    (0.01, 0.02),
                    (0.4, 0.02),
                    (0.35, 0.98),
                    (0.01, 0.98),
                )
            save(view, name)


if __name__ == "__main__":
    main()
