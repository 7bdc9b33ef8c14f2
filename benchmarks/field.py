"""The gradient field's speed, memory and blending error: python benchmarks/field.py"""

import numpy as np
from measuring import begin_table, clustered_rows, peak_mebibytes, report, seconds

import somwidgets as sw
from somwidgets.analysis.field.flow import critical_units
from somwidgets.analysis.field.gradient_field import field_sums, slider_radii


def trained(shape: tuple[int, int]) -> sw.SOM:
    """A map of twenty clusters in twenty dimensions."""
    return sw.SOM(shape, epochs=10, random_state=0, progress=False).fit(clustered_rows(5000, 20))


def blending_error(som: sw.SOM, kernel: str) -> float:
    """Half way between two radii, as a percentage of the longest arrow."""
    radii = slider_radii(som.grid_, kernel)
    fields = field_sums(som, np.r_[radii, np.sqrt(radii[1:] * radii[:-1])], kernel).arrows
    fields /= np.linalg.norm(fields, axis=2).max(axis=1)[:, None, None]
    stored, exact = fields[: len(radii)], fields[len(radii) :]
    return 100 * np.linalg.norm((stored[1:] + stored[:-1]) / 2 - exact, axis=2).max()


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
        report(f"centres and interpolating units, {name}", None, 1000 * taken, "ms")


def main() -> None:
    begin_table()
    slider((30, 40), 0.05, runs=10)
    slider((100, 100), 1.5, runs=3)
    som = trained((200, 200))
    report("one default field, 200×200", 10, seconds(lambda: sw.gradient_field(som), 1), "s")
    report("its memory", 1024, peak_mebibytes(lambda: sw.gradient_field(som)), "MiB")


if __name__ == "__main__":
    main()
