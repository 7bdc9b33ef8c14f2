"""Writes the example report of `make demo`, and prints its path."""

from pathlib import Path

import somwidgets as sw
from somwidgets.progress import say

TARGET = Path(__file__).resolve().parent.parent / "build" / "example-report.html"


def example_report() -> sw.Report:
    explorer = sw.explore(sw.datasets.wine(), labels="cultivar")
    mapping = explorer.mapping
    clusters = sw.HeatmapView(mapping, cluster_method="ward", k=3, layers=["pies"], height=420)
    means = clusters.clusters.signatures()["mean"].T.add_prefix("cluster ").rename_axis("feature")
    return (
        sw.Report("What sets three Italian wines apart")
        .text(
            """
            Forina and colleagues measured 13 chemical properties of 178 wines from three
            cultivars. The map was trained on the measurements alone; the cultivars only colour it.

            ## Four views of one map

            Move the **radius** to go from fine borders to the main ones. Choose the lasso and
            draw round some stars to see what sets those wines apart.
            """
        )
        .add(explorer, "The gradient field, its border lines, CONN and the sky.")
        .text("## Clusters\n\nA selection in any figure shows in all of them.")
        .add(clusters, "Ward's clusters over the U-matrix, with each unit's cultivars.")
        .add(means, "The mean of each measurement in each cluster.")
        .text("## The measurements\n\nThose with the same or the opposite pattern are correlated.")
        .add(sw.ComponentPlanes(mapping), "Each measurement across the map.")
    )


if __name__ == "__main__":
    TARGET.parent.mkdir(exist_ok=True)
    say(f"An example report, to open in any browser: {example_report().save(TARGET)}")
