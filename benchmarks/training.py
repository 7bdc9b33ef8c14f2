"""Training against the machine's own speed: python benchmarks/training.py"""

import subprocess
import sys

import numpy as np
from measuring import begin_table, clustered_rows, peak_mebibytes, report, seconds

import somwidgets as sw

SHAPE = (30, 40)


def product_rate() -> float:
    """Floating-point operations a second in a large float32 matrix product, on all cores."""
    square = np.random.default_rng(0).random((3000, 3000), dtype=np.float32)
    return 2 * 3000**3 / seconds(lambda: square @ square, 5)


def new_map(shape: tuple[int, int] = SHAPE, **options: object) -> sw.SOM:
    return sw.SOM(shape, random_state=0, progress=False, **options)


def import_seconds(modules: str) -> float:
    return seconds(
        lambda: subprocess.run([sys.executable, "-c", f"import {modules}"], check=True), 5
    )


def main() -> None:
    begin_table()
    rows, million = clustered_rows(100_000, 32), clustered_rows(1_000_000, 32)
    som = new_map().fit(rows)
    fit = seconds(lambda: new_map().fit(rows), 5)
    search = seconds(lambda: som.predict(rows), 5)
    others = {
        name: seconds(lambda options=options: new_map(**options).fit(rows), 5)
        for name, options in (
            ("hexagonal", {"lattice": "hex"}),
            ("toroid", {"toroid": True}),
            ("hexagonal toroid", {"lattice": "hex", "toroid": True}),
        )
    }
    # Last, because BLAS threads go on spinning for a while and would slow what follows.
    rate = product_rate()
    product = 2 * rows.size * som.grid_.n_units / rate
    report("float32 matrix product", None, rate / 1e9, "GFLOPS")
    report("fit of 100,000 × 32 on 30×40", None, fit, "s")
    report("the same, in products of the data with the codebook", 11, fit / product)
    report("its quantisation error", 3.25, som.map(rows).quantization_error)
    report(
        "exact winner search, of the product's rate", 45, 100 * product / search, "%", least=True
    )
    for name, time in others.items():
        report(f"{name}, over rectangular", 1.5, time / fit, "×")
    report("ten times the rows", 11, seconds(lambda: new_map().fit(million), 2) / fit, "×")
    whole = [seconds(lambda r=r: new_map(subsample=False).fit(r), 2) for r in (rows, million)]
    report("ten times the rows, all seen in every epoch", 11, whole[1] / whole[0], "×")
    data = f"{million.nbytes / 2**20:.0f} MiB of rows"
    report(f"memory to fit {data}", None, peak_mebibytes(lambda: new_map().fit(million)), "MiB")
    report(
        "memory to map them, 46 MiB of it results",
        None,
        peak_mebibytes(lambda: som.map(million)),
        "MiB",
    )
    extra = import_seconds("somwidgets; somwidgets.SOM") - import_seconds("sklearn.base, pandas")
    report("importing SOM, beyond sklearn.base and pandas", 0.3, extra, "s")


if __name__ == "__main__":
    main()
