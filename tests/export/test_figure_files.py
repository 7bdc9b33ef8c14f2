import base64
import io
import subprocess
import sys
from types import SimpleNamespace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from PIL import Image

import somwidgets as sw
from somwidgets.export.figures import figure
from somwidgets.export.figures.primitives.theme import LIGHT
from tests.export.figures import rgb

WIDGET = "application/vnd.jupyter.widget-view+json"


def test_size_and_dpi_set_the_pixels(iris_mapping, tmp_path):
    view = sw.HeatmapView(iris_mapping)
    with matplotlib.rc_context({"savefig.bbox": "tight", "savefig.dpi": 10}):
        view.save(tmp_path / "map.PNG", size=(4, 3), dpi=50)
    assert Image.open(tmp_path / "map.PNG").size == (200, 150)
    view.save(tmp_path / "map.png", size=2)
    assert Image.open(tmp_path / "map.png").width == 600


def test_saving_touches_neither_pyplot_nor_the_settings(tmp_path):
    code = """if True:
        import sys, matplotlib, numpy, somwidgets as sw
        data = numpy.eye(4)
        before = list(dict.items(matplotlib.rcParams))
        sw.SkyView(sw.SOM((2, 2)).fit(data).map(data)).save("sky.pdf", dpi=50)
        assert list(dict.items(matplotlib.rcParams)) == before
        assert "matplotlib.pyplot" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    content = (tmp_path / "sky.pdf").read_bytes()
    assert content.startswith(b"%PDF")
    assert b"/Type3" not in content


def test_users_text_is_never_typeset(iris, tmp_path):
    names = ["$x^$", "_a \\frac", "<b>&\0--"]
    table = iris.iloc[:, :4].set_axis(["$a$", "_b", "c\\", "$\\bad$"], axis=1)
    labels = pd.Series(np.repeat(names, 50), name="$y_$")
    mapping = sw.SOM((4, 6), random_state=0).fit(table).map(table, labels)
    view = sw.Explorer(mapping, panels=["border_lines", "sky", "planes"])
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "none"}):
        view.save(tmp_path / "map.svg", dpi=50)
    found = {element.text for element in ElementTree.parse(tmp_path / "map.svg").iter()}
    assert {"$x^$", "_a \\frac", "<b>& --", "$a$", "$\\bad$", "_b"} <= found


def test_only_huge_layers_become_images(iris_mapping, tmp_path):
    data = np.random.default_rng(0).normal(size=(30_000, 2))
    many = sw.SOM((5, 5), epochs=2, random_state=0).fit(data).map(data)
    for mapping, images in ((iris_mapping, 0), (many, 1)):
        view = sw.SkyView(mapping, background=None, layers=["stars"], repel=False)
        view.save(tmp_path / "sky.svg", size=3, dpi=100)
        text = (tmp_path / "sky.svg").read_text()
        assert text.count("<image") == images
        assert len(text) < 1_000_000


@pytest.mark.parametrize(
    ("name", "options", "error", "message"),
    [
        ("map.gif", {}, ValueError, r"cannot be saved as 'map\.gif'"),
        ("map.png", {"dpi": 0}, ValueError, "dpi must be"),
        ("map.png", {"size": (1, 2, 3)}, ValueError, "size must be"),
        ("map.png", {"size": (800, 600)}, ValueError, "size is in inches"),
        ("map.svg", {"dip": 3}, TypeError, "Did you mean 'dpi'"),
    ],
)
def test_bad_arguments_are_named(iris_mapping, tmp_path, name, options, error, message):
    with pytest.raises(error, match=message):
        sw.HeatmapView(iris_mapping).save(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_a_failed_save_leaves_the_old_file(iris_mapping, tmp_path, monkeypatch):
    def fail(self, file, **options):
        file.write(b"half")
        raise OSError("The disk is full")

    monkeypatch.setattr(Figure, "savefig", fail)
    (tmp_path / "map.pdf").write_bytes(b"old")
    with pytest.raises(OSError, match="full"):
        sw.HeatmapView(iris_mapping).save(tmp_path / "map.pdf")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_the_bundle_carries_a_small_picture_beside_the_widget(iris_mapping):
    data, _ = sw.Explorer(iris_mapping)._repr_mimebundle_()
    picture = np.asarray(Image.open(io.BytesIO(base64.b64decode(data["image/png"]))).convert("L"))
    assert WIDGET in data
    assert len(data["image/png"]) < 150_000
    assert picture[0, 0] == 255
    assert 0.15 < (picture < 80).mean() < 0.35


def test_a_colour_that_only_the_legend_has_survives_in_the_picture():
    data = np.arange(4.0)[:, None]
    bundle, _ = sw.ConnView(sw.SOM.from_codebook(data[None]).map(data))._repr_mimebundle_()
    picture = Image.open(io.BytesIO(base64.b64decode(bundle["image/png"]))).convert("RGB")
    for color in LIGHT.ranks["paper"][:4]:
        assert np.abs(np.asarray(picture) - rgb(color)).max(axis=2).min() < 12


def test_a_failing_picture_does_not_break_the_view(iris_mapping, monkeypatch):
    monkeypatch.setattr(figure, "figure_of", lambda *given, **named: 1 / 0)
    assert set(sw.SkyView(iris_mapping)._repr_mimebundle_()[0]) == {"text/plain", WIDGET}


def test_no_picture_is_made_where_it_has_no_use(iris_mapping, monkeypatch):
    view = sw.HeatmapView(iris_mapping)
    assert "image/png" not in view._repr_mimebundle_(include=["text/plain"])[0]
    with monkeypatch.context() as patch:
        patch.setenv("SERVER_SOFTWARE", "voila/0.5")
        assert "image/png" not in view._repr_mimebundle_()[0]
    monkeypatch.setitem(sys.modules, "marimo", SimpleNamespace(running_in_notebook=lambda: True))
    assert "image/png" not in view._repr_mimebundle_()[0]
