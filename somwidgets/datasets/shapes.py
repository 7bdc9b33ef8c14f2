"""Generated point clouds with known clusters."""

import numpy as np
import pandas as pd

from somwidgets.checks import check_count


def chainlink(n: int = 1000, random_state: int | None = 0) -> pd.DataFrame:
    """Two interlocked rings, which no plane separates: "x", "y", "z" and the "label".

    After Ultsch's Chainlink. Each ring has radius 1 and passes through the other's centre.
    """
    rng = np.random.default_rng(random_state)
    ring = np.arange(check_count("n", n, least=2)) * 2 // n
    angle = rng.uniform(0, 2 * np.pi, n)
    points = np.column_stack(
        [np.cos(angle) + ring, np.sin(angle) * (1 - ring), np.sin(angle) * ring]
    )
    frame = pd.DataFrame(points + rng.normal(0, 0.05, (n, 3)), columns=["x", "y", "z"])
    return frame.assign(label=pd.Categorical.from_codes(ring, ["ring 1", "ring 2"]))


def gaussian_clusters(
    n: int = 1000, clusters: int = 10, features: int = 10, random_state: int | None = 0
) -> pd.DataFrame:
    """Round Gaussian clusters of equal size and differing widths: "x0", "x1", … and the "label".

    The centres are uniform in a cube of side 20, and the deviations run from 0.3 to 1.5.
    """
    rng = np.random.default_rng(random_state)
    clusters, features = check_count("clusters", clusters), check_count("features", features)
    member = np.arange(check_count("n", n, least=clusters)) * clusters // n
    centres = rng.uniform(-10, 10, (clusters, features))
    widths = np.geomspace(0.3, 1.5, clusters)
    points = centres[member] + widths[member, None] * rng.normal(size=(n, features))
    frame = pd.DataFrame(points, columns=[f"x{number}" for number in range(features)])
    names = [f"cluster {number + 1}" for number in range(clusters)]
    return frame.assign(label=pd.Categorical.from_codes(member, names))
