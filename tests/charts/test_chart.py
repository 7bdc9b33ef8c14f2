"""What holds for every chart."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from ipywidgets.widgets.widget import _instances
from scipy import sparse

import somwidgets as sw
from tests.charts.gestures import caption

every_chart = pytest.mark.parametrize("name", sw.charts.__all__)


def test_bqplot_loads_with_the_first_chart():
    code = (
        "import sys, somwidgets as sw, somwidgets.charts\n"
        "assert 'bqplot' not in sys.modules\n"
        "assert callable(sw.charts.scatter) and 'bqplot' in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_an_unknown_chart_lists_the_known():
    with pytest.raises(AttributeError, match="dendrogram, k_scores"):
        sw.charts.histogram  # noqa: B018


@every_chart
def test_a_chart_needs_an_open_view(name, view):
    with pytest.raises(TypeError, match="follows a view, not a Mapping"):
        getattr(sw.charts, name)(view.mapping)
    view.close()
    with pytest.raises(ValueError, match="closed"):
        getattr(sw.charts, name)(view)


@every_chart
def test_a_closed_chart_stops_following_and_leaves_no_widget(name, view):
    before = set(_instances)
    chart = getattr(sw.charts, name)(view)
    view.theme = "dark"
    assert "sw-chart-dark" in chart._dom_classes
    chart.close()
    view.theme = "light"
    assert "sw-chart-light" not in chart._dom_classes
    assert set(_instances) <= before
    chart.close()


def test_closing_the_view_closes_its_charts(view):
    chart = sw.charts.signatures(view)
    view.close()
    assert chart.comm is None
    assert chart.figure.comm is None


def test_users_text_in_a_caption_stays_text():
    table = pd.DataFrame({"a": [0.0, 1], "b": [1.0, 0], "kind": ["<img src=x>", "&"]})
    view = sw.HeatmapView(sw.SOM((2, 2)).fit(table).map(table, "kind"))
    assert "&lt;img src=x&gt;" in caption(sw.charts.scatter(view))


def awkward(case):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(60, 3))
    gappy = np.where(rng.random(rows.shape) < 0.3, np.nan, rows)
    gappy[0] = np.nan
    texts = sparse.random_array((60, 400), density=0.05, random_state=rng, format="csr")
    som, data = {
        "one unit": (sw.SOM((1, 1)), rows),
        "one row of units": (sw.SOM((1, 7)), rows),
        "hexagonal toroid": (sw.SOM((4, 5), "hex", toroid=True), rows),
        "missing values": (sw.SOM((4, 5), scale="range"), gappy),
        "equal rows": (sw.SOM((3, 3)), np.ones((9, 2))),
        "sparse cosine": (sw.SOM((4, 5), metric="cosine"), texts),
    }[case]
    return som.set_params(random_state=0, epochs=3).fit(data).map(data)


@pytest.mark.parametrize(
    "case",
    [
        "one unit",
        "one row of units",
        "hexagonal toroid",
        "missing values",
        "equal rows",
        "sparse cosine",
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_awkward_maps_give_finite_axes(case):
    view = sw.HeatmapView(awkward(case), selection=[0, 1])
    for name in sw.charts.__all__:
        for axis in getattr(sw.charts, name)(view).figure.axes:
            assert -np.inf < axis.scale.min < axis.scale.max < np.inf, name
    view.close()
