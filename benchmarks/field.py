"""The gradient field's speed, memory and blending error: python benchmarks/field.py"""

import time
import tracemalloc
from collections.abc import Callable

import numpy as np

import somwidgets as sw
from somwidgets.analysis.flow import critical_units
from somwidgets.analysis.gradient_field import field_sums, slider_radii


def trained(shape: tuple[int, int]) -> sw.SOM:
    """A map of twenty clusters in twenty dimensions."""
    rng = np.random.default_rng(0)
    centres = rng.normal(size=(20, 6)) @ rng.normal(size=(6, 20))
    rows = centres[rng.integers(20, size=5000)] + 0.6 * rng.normal(size=(5000, 20))
    return sw.SOM(shape, epochs=10, random_state=0, progress=False).fit(rows)


def seconds(work: Callable[[], object], runs: int) -> float:
    """The best of some runs."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_mebibytes(work: Callable[[], object]) -> float:
    """The most memory that the work allocates at once, NumPy's arrays included."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def blending_error(som: sw.SOM, kernel: str) -> float:
    """Half way between two rungs, as a percentage of the longest arrow."""
    radii = slider_radii(som.grid_, kernel)
    fields = field_sums(som, np.r_[radii, np.sqrt(radii[1:] * radii[:-1])], kernel).arrows
    fields /= np.linalg.norm(fields, axis=2).max(axis=1)[:, None, None]
    rungs, exact = fields[: len(radii)], fields[len(radii) :]
    return 100 * np.linalg.norm((rungs[1:] + rungs[:-1]) / 2 - exact, axis=2).max()


def report(what: str, limit: float, result: float, unit: str) -> None:
    met = "yes" if result <= limit else "**no**"
    print(f"| {what} | {limit:g} {unit} | {result:.3g} {unit} | {met} |", flush=True)


def slider(shape: tuple[int, int], limit: float, runs: int) -> None:
    som, name = trained(shape), "{}×{}".format(*shape)
    radii = slider_radii(som.grid_)
    taken = seconds(lambda: field_sums(som, radii), runs)
    report(f"all {len(radii)} radii of the slider, {name}", limit, taken, "s")
    for kernel in ("gaussian", "gaussian_variance"):
        report(f"blending error, {kernel}, {name}", 2, blending_error(som, kernel), "%")
    if shape == (30, 40):
        arrows = sw.gradient_field(som)
        taken = seconds(lambda: critical_units(som.grid_, arrows), 50)
        report(f"centres and interpolating units, {name}", 1, 1000 * taken, "ms")


def main() -> None:
    print("| gradient field, 20 features | at most | result | met |\n|---|---|---|---|")
    slider((30, 40), 0.05, runs=10)
    slider((100, 100), 1.5, runs=3)
    som = trained((200, 200))
    report("one default field, 200×200", 10, seconds(lambda: sw.gradient_field(som), 1), "s")
    report("its memory", 1024, peak_mebibytes(lambda: sw.gradient_field(som)), "MiB")


if __name__ == "__main__":
    main()
