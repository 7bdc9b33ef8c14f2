"""Record what a release offers and what it stores: python -m tests.released.record NAME

Run it with that release installed. It writes fixtures/NAME, which is never changed afterwards.
"""

import json
import pickle
import sys
from pathlib import Path

import dask.array as da
import numpy as np
import pandas as pd

import somwidgets as sw
from tests.released.surface import surface

FIXTURES = Path(__file__).with_name("fixtures")
CUTS = [
    {"weakest": 30, "binning": "deviation"},
    [0, 1],
    {"merge": [0, 19]},
    {"assign": [7, 8], "to": None},
    {"name": "mine", "unit": 7},
]


def table():
    side = np.arange(60) % 2
    values = (np.random.default_rng(0).normal(size=(60, 3)) + 6 * side[:, None]).round(2)
    values[5, 1] = np.nan
    frame = pd.DataFrame(values, columns=["a", "b", "c"], index=np.arange(100, 160))
    return frame.assign(kind=np.array(["left", "right"], dtype=object)[side])


def stored_objects():
    rows = table()
    numbers = rows[["a", "b", "c"]].to_numpy()
    som = sw.SOM((3, 4), "hex", scale="standard", random_state=0).fit(rows)
    streamed = sw.SOM((3, 4), scale="range", random_state=0)
    streamed.partial_fit(rows[:30]).partial_fit(rows[30:])
    mapping = som.map(rows, "kind")
    # Results that a mapping has worked out are stored with it.
    sw.conn(mapping)
    cube = numbers.reshape(6, 10, 3)
    texts = ["red fox runs", "grey fox sleeps", "blue whale swims", "grey whale dives"] * 3
    return {
        "som": som,
        "som_streamed": streamed,
        "mapping": mapping,
        "mapping_image": sw.SOM((2, 3), random_state=0).fit(cube).map(cube),
        "mapping_texts": sw.explore(texts, shape=(2, 2)).mapping,
        "mapping_dask": som.map(da.from_array(numbers, chunks=20), rows["kind"]),
        "clustering": sw.cluster(mapping, "ward", 2),
    }


def answers(item):
    """What a user can ask of a stored object, and no later method may change."""
    if isinstance(item, sw.SOM):
        return {
            "parameters": {name: repr(value) for name, value in item.get_params().items()},
            "grid": repr(item.grid_),
            "codebook": item.codebook_.tolist(),
            "history": item.history_.to_numpy().tolist(),
            "features": list(item.feature_names_in_),
            "units": item.predict(table()).tolist(),
        }
    if isinstance(item, sw.Clustering):
        return {
            "fields": [item.k, item.method, list(item.names), item.centers.tolist()],
            "units": item.units.tolist(),
            "samples": item.samples.tolist(),
            "predicted": item.predict(table()).tolist(),
            "signatures": item.signatures().to_numpy().tolist(),
        }
    view = sw.SkyView(item, selection=[1, 2])
    return {
        "sizes": [len(item), item.n_rows, item.rows.tolist(), item.hits.tolist()],
        "errors": [item.quantization_error, item.topographic_error, item.errors.tolist()],
        "frame": item.to_frame().drop(columns=["error", "y"]).to_csv(lineterminator="\n"),
        # Beside the features, explain lists the levels of categories, here the labels'.
        "features": sorted(name for name in sw.explain(item, [0, 1, 2]).index if " = " not in name),
        "conn": sw.conn(item).toarray().tolist(),
        "selected": [type(view.selected).__name__, np.asarray(view.selected).tolist()],
        "columns": [view.color_by, view.hover_columns],
    }


def cut_clusters():
    """What cuts that were pasted for the stored map give."""
    rows = np.random.default_rng(0).normal([10, 200, -3], [1, 50, 0.1], (200, 3))
    clusters = sw.ConnView(sw.load(FIXTURES / "version1.som").map(rows), cuts=CUTS).clusters
    return {"units": clusters.units.tolist(), "names": list(clusters.names)}


def _write_json(path, sections):
    """A line an entry, so that a person can read it."""
    blocks = (
        f"{json.dumps(name)}: {{\n"
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        + "\n}"
        for name, part in sections.items()
    )
    path.write_text("{\n" + ",\n".join(blocks) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    folder = FIXTURES / sys.argv[1]
    folder.mkdir()
    objects = stored_objects()
    for name, item in objects.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(item))
    known = {name: answers(item) for name, item in objects.items()}
    _write_json(folder / "answers.json", known | {"cuts": cut_clusters()})
    _write_json(folder / "surface.json", surface())
