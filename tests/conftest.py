import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from sklearn.datasets import load_iris

import somwidgets as sw

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data_dir():
    folder = os.environ.get("SOMWIDGETS_DATA")
    if not folder:
        pytest.skip("SOMWIDGETS_DATA does not name the folder of public test data")
    return Path(folder)


@pytest.fixture(scope="session")
def iris():
    bunch = load_iris(as_frame=True)
    return bunch.data.assign(species=bunch.target_names[bunch.target])


@pytest.fixture(scope="session")
def iris_mapping(iris):
    return sw.SOM((6, 11), scale="standard", random_state=0).fit(iris).map(iris, "species")


@pytest.fixture
def progress_bars(monkeypatch):
    """The bars that open, as if all work were slow. Each has the shares shown under each title."""
    bars = []

    class Bar:
        disable = is_closed = False

        def __init__(self, desc, initial, **options):
            self.desc, self.n, self.shares = desc, initial, {}
            bars.append(self)

        def update(self, amount):
            self.n += amount

        def set_description_str(self, desc, refresh):
            self.desc = desc
            self.shares.setdefault(desc, []).append(self.n)

        def clear(self):
            pass

        def close(self):
            self.is_closed = True

    monkeypatch.setattr("somwidgets.progress._QUIET_SECONDS", -1)
    monkeypatch.setattr("tqdm.auto.tqdm", Bar)
    return bars
