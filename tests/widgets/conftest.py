import ipywidgets
import numpy as np
import pytest

import somwidgets as sw


@pytest.fixture(autouse=True)
def _close_widgets():
    """An open widget lives as long as the process does."""
    yield
    ipywidgets.Widget.close_all()


@pytest.fixture(scope="session")
def cube():
    """(6, 9, 4): three stripes."""
    stripes = np.repeat(np.eye(3, 4), 3, axis=0)
    return stripes + np.random.default_rng(0).normal(0, 0.05, (6, 9, 4))


@pytest.fixture(scope="session")
def other_mapping(iris):
    """The rows of ``iris_mapping`` on another map."""
    return sw.SOM((4, 5), "hex", random_state=1).fit(iris).map(iris, "species")
