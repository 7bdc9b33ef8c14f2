import numpy as np
import pytest
from scipy.spatial.distance import cdist

import somwidgets as sw
from somwidgets.core.search.nearest import Search
from somwidgets.core.space import Space
from somwidgets.core.training import batch


def blobs(n_rows, n_features=12):
    rng = np.random.default_rng(0)
    centres = 3 * rng.normal(size=(15, n_features))
    return centres[rng.integers(15, size=n_rows)] + rng.normal(size=(n_rows, n_features))


@pytest.fixture(scope="module")
def trained():
    rows = blobs(20_000)
    return rows, sw.SOM((30, 30), random_state=0).fit(rows)


@pytest.mark.parametrize("missing", [0, 0.1])
def test_shortlists_are_short_and_hold_nearly_every_winner(trained, missing):
    rows, som = trained
    rows = np.where(np.random.default_rng(1).random(rows.shape) < missing, np.nan, rows)
    search = Search(som.codebook_, Space())
    search.use_shortlists(rows[:1500])
    assert np.mean([len(units) for units in search._shortlists.units]) < 900 / 3
    assert (search.winners(rows[1500:]) == som.predict(rows[1500:])).mean() > 0.985


def test_every_prototype_is_on_the_shortlist_of_its_own_cell(trained):
    rows, som = trained
    codebook = som.codebook_.copy()
    codebook[[7, 400]] = [[40], [-25]]
    search = Search(codebook, Space())
    search.use_shortlists(rows[:1500])
    assert search.winners(codebook).tolist() == list(range(900))


def test_data_without_structure_gets_the_full_search():
    codebook, rows = np.random.default_rng(0).normal(size=(2, 900, 200))
    search = Search(codebook, Space())
    search.use_shortlists(rows)
    assert search._shortlists is None
    assert (search.winners(rows) == cdist(rows, codebook).argmin(axis=1)).all()


def test_shortlists_cost_the_map_no_quality(trained, monkeypatch):
    rows, som = trained
    monkeypatch.setattr(batch, "_SHORTLIST_ROWS", len(rows) + 1)
    full = sw.SOM((30, 30), random_state=0).fit(rows)
    assert not np.array_equal(full.codebook_, som.codebook_)
    assert som.map(rows).quantization_error < 1.002 * full.map(rows).quantization_error
    assert som.map(rows).topographic_error < full.map(rows).topographic_error + 0.01


def test_shortlists_give_one_map_on_any_number_of_threads(trained):
    rows, som = trained
    for n_jobs in (1, 3):
        again = sw.SOM((30, 30), random_state=0, n_jobs=n_jobs).fit(rows)
        assert np.array_equal(again.codebook_, som.codebook_)
