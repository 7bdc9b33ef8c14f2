"""Generated sets with known clusters. Each takes a generator and returns (rows, labels)."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from sklearn.datasets import (
    load_digits,
    make_blobs,
    make_circles,
    make_classification,
    make_moons,
    make_s_curve,
    make_swiss_roll,
)

Labelled = tuple[np.ndarray, np.ndarray]


def joined(*groups: np.ndarray) -> Labelled:
    return np.vstack(groups), np.repeat(np.arange(len(groups)), [len(group) for group in groups])


def seed(rng: Generator) -> int:
    return int(rng.integers(2**31))


def sphere(rng: Generator, n: int, features: int) -> np.ndarray:
    points = rng.normal(size=(n, features))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def ball(rng: Generator, n: int, features: int) -> np.ndarray:
    return sphere(rng, n, features) * rng.random((n, 1)) ** (1 / features)


def gaussians(rng: Generator, *groups: tuple[int, object, float]) -> Labelled:
    """Each group is (rows, centre, deviation)."""
    return joined(*(rng.normal(at, width, (n, np.size(at))) for n, at, width in groups))


def lattice(*sides: int) -> np.ndarray:
    return np.indices(sides).reshape(len(sides), -1).T.astype(float)


def touching_balls(rng: Generator) -> Labelled:
    corners = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) * 2.15 / np.sqrt(8)
    return joined(*(corner + ball(rng, 100, 3) for corner in corners))


def touching_diamonds(rng: Generator) -> Labelled:
    diamond = (lattice(20, 20) / 19 - 0.5) @ [[1, 1], [1, -1]]
    return joined(*(diamond + rng.normal([x, 0], 0.02, (400, 2)) for x in (0, 2.05)))


def graded_slabs(rng: Generator) -> Labelled:
    """Two rectangles with a narrow gap, each densest where the other is sparsest."""
    slabs = [(1 - np.sqrt(rng.uniform(0.04, 1, (500, 2)))) * [2.5, 3.75] for _ in range(2)]
    return joined(slabs[0] + [0.15, -1.5], -slabs[1] - [0.15, -1.5])


def overlapping_gaussians(rng: Generator) -> Labelled:
    return joined(
        rng.multivariate_normal([0.5, 0.5], [[1, 0], [0, 2]], 2048),
        rng.multivariate_normal([2.2, 3.2], [[2, -1.6], [-1.6, 2]], 2048),
    )


def target(rng: Generator) -> Labelled:
    ring = sphere(rng, 363, 2) * rng.uniform(1.4, 1.9, (363, 1))
    corners = (rng.normal([x, y], 0.05, (3, 2)) for x in (-3, 3) for y in (-3, 3))
    return joined(rng.normal(0, 0.22, (395, 2)), ring, *corners)


def sheared(rng: Generator) -> Labelled:
    rows, labels = gaussians(rng, (500, [-9, -5.5], 1), (500, [-4.5, 0], 1), (500, [2, 0.5], 1))
    return rows @ [[0.6, -0.6], [-0.4, 0.8]], labels


def spirals(rng: Generator) -> Labelled:
    turn = np.sqrt(rng.uniform(0.05, 1, (2, 1000, 1))) * 2.5 * np.pi
    arms = turn * np.concatenate([np.cos(turn), np.sin(turn)], axis=2)
    return joined(*(arms * [[[1]], [[-1]]] + rng.normal(0, 0.2, arms.shape)))


def even_sphere(rng: Generator) -> Labelled:
    height, angle = np.linspace(-1, 1, 4002), np.arange(4002) * np.pi * (3 - np.sqrt(5))
    radius = np.sqrt(1 - height**2)
    points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])
    return joined(points @ np.linalg.qr(rng.normal(size=(3, 3)))[0])


def blobs(rng: Generator, sizes: list[int], features: int, widths: object) -> Labelled:
    return make_blobs(sizes, features, cluster_std=widths, random_state=seed(rng))


def held(labelled: Labelled, rows: np.ndarray) -> Labelled:
    return labelled[0][rows], labelled[1][rows]


def far_groups(rng: Generator) -> Labelled:
    return gaussians(rng, *((75, at, 1) for at in 12 * np.eye(4)))


def answers(rng: Generator, kinds: np.ndarray, n: int, flipped: float) -> Labelled:
    """Yes/no answers of the (kinds, questions) typical respondents, some of them flipped."""
    kind = rng.integers(len(kinds), size=n)
    return (kinds[kind] ^ (rng.random((n, kinds.shape[1])) < flipped)).astype(float), kind


def with_gaps(rng: Generator, labelled: Labelled, share: float) -> Labelled:
    rows, labels = labelled
    return np.where(rng.random(rows.shape) < share, np.nan, rows), labels


def ties_and_gaps(rng: Generator) -> Labelled:
    cost = np.where(rng.random(1000) < 0.02, rng.integers(90_000, size=1000), 0)
    speed = np.where(rng.random(1000) < 0.3, np.nan, rng.normal(150, 30, 1000).round())
    return joined(np.column_stack([cost / cost.std(), speed / 30]))


def tilted_gaussians(rng: Generator, sizes: list[int], features: int, apart: float) -> Labelled:
    """Each has a covariance of its own."""
    shape = features, features
    return joined(
        *(
            rng.normal(size=(n, features)) @ rng.normal(size=shape) / np.sqrt(features)
            + apart * sphere(rng, 1, features)
            for n in sizes
        )
    )


def transformed(labelled: Labelled, change: Callable[[np.ndarray], np.ndarray]) -> Labelled:
    return change(labelled[0]), labelled[1]


def some_digits(*digits: int) -> Labelled:
    rows, labels = load_digits(return_X_y=True)
    return held((rows, labels), np.isin(labels, digits))


Sets = dict[str, Callable[[Generator], Labelled]]

#: Sets that the method was developed on, beside the public ones.
DEVELOPMENT: Sets = {
    "touching balls": touching_balls,
    "touching diamonds": touching_diamonds,
    "touching Gaussians": lambda r: gaussians(r, *((300, [5 * x, 0], 1) for x in range(3))),
    "overlapping Gaussians": overlapping_gaussians,
    "graded slabs": graded_slabs,
    "unequal densities": lambda r: gaussians(
        r, (600, [0, 0], 0.3), (300, [5, 0], 1), (150, [0, 10], 2)
    ),
    "target with outliers": target,
    "tiny outlying groups": lambda r: gaussians(
        r, (1000, [0, 0, 0], 1), (12, [9, 0, 0], 0.3), (8, [0, -9, 3], 0.3)
    ),
    "moons": lambda r: make_moons(1000, noise=0.07, random_state=seed(r)),
    "circles": lambda r: make_circles(1000, noise=0.05, factor=0.5, random_state=seed(r)),
    "sheared blobs": sheared,
    "8 blobs, 50-D": lambda r: blobs(r, [100] * 8, 50, 4),
    "25 blobs": lambda r: gaussians(r, *((60, 7 * at, 1) for at in lattice(5, 5))),
    "none: square": lambda r: joined(r.random((1000, 2))),
    "none: 5-D cube": lambda r: joined(r.random((1500, 5))),
    "none: Gaussian": lambda r: joined(r.normal(size=(600, 2))),
    "none: 50-D Gaussian": lambda r: joined(r.normal(size=(500, 50))),
    "none: even sphere": even_sphere,
    "none: ring": lambda r: joined(sphere(r, 600, 2) + r.normal(0, 0.04, (600, 2))),
    "none: lattice": lambda r: joined(lattice(30, 30)),
    "touching discs": lambda r: joined(*(ball(r, 400, 2) + at for at in 2.1 * lattice(2, 2))),
    "touching, 8-D": lambda r: gaussians(r, *((250, at, 1) for at in 4 * np.eye(8)[:5])),
    "unequal sizes": lambda r: gaussians(
        r, (2000, [0, 0], 1), (200, [6.5, 0], 1), (50, [0, 6], 0.5)
    ),
    "unequal widths, 10-D": lambda r: blobs(r, [400, 200, 100, 50, 25], 10, [3, 0.3, 2, 0.5, 1]),
    "tiny groups, 6-D": lambda r: gaussians(
        r, (1500, np.zeros(6), 1), *((6, at, 0.4) for at in 12 * np.eye(6)[:3])
    ),
    "parallel bars": lambda r: joined(*(r.normal([0, y], [4, 0.3], (400, 2)) for y in (0, 2, 4))),
    "spirals": spirals,
    "small moons": lambda r: make_moons(200, noise=0.05, random_state=seed(r)),
    "nested spheres": lambda r: joined(
        *(radius * sphere(r, 800, 3) + r.normal(0, 0.08, (800, 3)) for radius in (1, 2.5))
    ),
    "4 blobs, 300-D": lambda r: blobs(r, [80] * 4, 300, 10),
    "none: 100 rows": lambda r: joined(r.random((100, 3))),
    "none: 20,000 rows": lambda r: joined(r.random((20_000, 3))),
    "none: line": lambda r: joined(r.random((500, 1))),
    "none: heavy tails": lambda r: joined(r.standard_t(3, (2000, 3))),
    "none: skewed": lambda r: joined(r.lognormal(0, 0.7, (1000, 4))),
    "none: Swiss roll": lambda r: joined(make_swiss_roll(1500, random_state=seed(r))[0]),
}

#: Data in which clusters are easily invented.
TRAPS: Sets = {
    **{
        f"4 groups, each row {times} times": lambda r, times=times: held(
            far_groups(r), np.repeat(np.arange(300), times)
        )
        for times in (2, 3, 5)
    },
    "4 groups, bootstrap": lambda r: held(far_groups(r), r.integers(300, size=300)),
    "8 yes/no answers": lambda r: answers(r, np.indices((2, 8))[0], 1000, 0.1),
    **{
        f"ratings of {levels} levels": lambda r, levels=levels: joined(
            r.integers(levels, size=(1000, 4))
        )
        for levels in (2, 3, 4)
    },
    **{
        f"cloud, {share:.0%} missing": lambda r, share=share: with_gaps(
            r, joined(r.normal(size=(2000, 3))), share
        )
        for share in (0.3, 0.5)
    },
    "ties and gaps": ties_and_gaps,
    "20 blobs, 100,000 × 8": lambda r: make_blobs(100_000, 8, centers=20, random_state=seed(r)),
    "20 blobs, 500,000 × 16": lambda r: make_blobs(500_000, 16, centers=20, random_state=seed(r)),
}

#: First scored when the method was finished. A set that prompts a change moves to DEVELOPMENT.
HELD_OUT: Sets = {
    "digits": lambda r: load_digits(return_X_y=True),
    "digits 0 to 4": lambda r: some_digits(0, 1, 2, 3, 4),
    "digits 3, 5, 8": lambda r: some_digits(3, 5, 8),
    "classes among noise": lambda r: make_classification(
        1200,
        15,
        n_informative=6,
        n_classes=4,
        n_clusters_per_class=1,
        class_sep=2.5,
        random_state=seed(r),
    ),
    "tilted, 7-D": lambda r: tilted_gaussians(r, [500, 300, 150, 60], 7, 4),
    "tilted, 25-D": lambda r: tilted_gaussians(r, [200] * 6, 25, 5),
    "small table": lambda r: tilted_gaussians(r, [30] * 3, 5, 5),
    "skewed classes": lambda r: transformed(
        tilted_gaussians(r, [300] * 3, 9, 4), lambda x: np.exp(x / 3)
    ),
    "rounded classes": lambda r: transformed(tilted_gaussians(r, [250] * 4, 6, 4), np.round),
    "classes with gaps": lambda r: with_gaps(r, tilted_gaussians(r, [300] * 4, 10, 6), 0.2),
    "counts": lambda r: joined(*(r.poisson(r.gamma(2, 2, 20), (200, 20)) for _ in range(5))),
    "4 kinds of answers": lambda r: answers(r, r.integers(2, size=(4, 24)), 800, 0.12),
    "three rings": lambda r: joined(
        *(at * sphere(r, 500, 2) + r.normal(0, 0.1, (500, 2)) for at in (1, 2, 3))
    ),
    "moons in 12-D": lambda r: transformed(
        make_moons(800, noise=0.05, random_state=seed(r)),
        lambda x: x @ sphere(r, 2, 12) + r.normal(0, 0.02, (800, 12)),
    ),
    "none: ball, 4-D": lambda r: joined(ball(r, 1500, 4)),
    "none: shares": lambda r: joined(r.dirichlet([1, 2, 3, 1, 2], 1200)),
    "none: Laplace": lambda r: joined(r.laplace(size=(900, 7)) @ r.normal(size=(7, 7))),
    "none: banana": lambda r: transformed(
        joined(r.normal(size=(1200, 4))), lambda x: x + 0.5 * x[:, :1] ** 2 * [0, 1, 0, 0]
    ),
    "none: S curve": lambda r: joined(make_s_curve(2000, noise=0.05, random_state=seed(r))[0]),
    "none: random walks": lambda r: joined(r.normal(size=(700, 80)).cumsum(axis=1)),
    "none: overdispersed counts": lambda r: joined(r.poisson(r.gamma(2, 1, (1500, 1)), (1500, 8))),
    "none: 40 rows": lambda r: joined(r.normal(size=(40, 6))),
}
