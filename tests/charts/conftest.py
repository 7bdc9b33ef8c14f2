import pytest

import somwidgets as sw


@pytest.fixture
def view(iris_mapping):
    made = sw.ConnView(iris_mapping)
    yield made
    made.close()
