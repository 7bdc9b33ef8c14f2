"""summarize and compare on a million rows: python benchmarks/questions.py"""

from functools import partial

import numpy as np
import pandas as pd
from measuring import begin_table, clustered_rows, report, seconds

import somwidgets as sw

ROWS, LIMIT = 1_000_000, 0.3


def main() -> None:
    rng, features = np.random.default_rng(0), pd.DataFrame(clustered_rows(ROWS, 8))
    som = sw.SOM(random_state=0, epochs=5, progress=False).fit(features)
    table = features.assign(
        number=rng.normal(size=ROWS),
        two=np.where(features[0] + rng.normal(size=ROWS) > 0, "patient", "control"),
        twenty=rng.choice([f"site {site}" for site in range(20)], ROWS),
        date=np.datetime64("2020-01-01") + rng.integers(1500, size=ROWS).astype("m8[D]"),
    )
    plain, weighted = som.map(table, "two"), som.map(table, sample_weight=rng.random(ROWS))
    work = {
        f"summarize, {stat}{note}": partial(mapping.summarize, "number", stat)
        for note, mapping in (("", plain), (", weighted", weighted))
        for stat in ("mean", "median", "std")
    }
    work |= {
        "summarize, shares of 20 words": partial(plain.summarize, "twenty"),
        "compare, the labels": partial(sw.compare, plain, "two"),
        "compare, an array of 2 words": partial(sw.compare, plain, np.array(table["two"], str)),
        "compare, 20 words": partial(sw.compare, plain, "twenty"),
        "compare, 20 words, weighted": partial(sw.compare, weighted, "twenty"),
        "compare, months": partial(sw.compare, plain, "date", period="month"),
    }
    print(f"{ROWS:,} rows on {som.grid_.n_units:,} units\n")
    begin_table()
    for what, call in work.items():
        report(what, LIMIT, seconds(call, 3), "s")


if __name__ == "__main__":
    main()
