"""What categories cost beside numbers: python benchmarks/categories.py"""

from functools import partial

import numpy as np
import pandas as pd
from measuring import begin_table, clustered_rows, report, seconds

import somwidgets as sw

ROWS, LEVELS = 100_000, 10


def fit_seconds(table: pd.DataFrame) -> float:
    som = sw.SOM(scale="standard", categorical="auto", random_state=0, progress=False)
    return seconds(partial(som.fit, table), 3)


def main() -> None:
    begin_table()
    for columns in (5, 10, 20):
        numbers = pd.DataFrame(clustered_rows(ROWS, columns))
        names = np.array([f"level {level}" for level in range(LEVELS)])
        words = numbers.apply(lambda column, names=names: names[pd.qcut(column, LEVELS, False)])
        own = fit_seconds(words)
        report(f"{columns} categories, against as many numbers", 2, own / fit_seconds(numbers), "×")
        wide = pd.DataFrame(clustered_rows(ROWS, columns * LEVELS))
        report("against a number for each level", None, own / fit_seconds(wide), "×")
        report("their time", None, own, "s")


if __name__ == "__main__":
    main()
