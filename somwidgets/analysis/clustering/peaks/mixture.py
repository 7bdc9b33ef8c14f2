"""A mixture of two heavy-tailed distributions, which parts overlapping groups of rows."""

import numpy as np

_STEPS = 12
_FITTED_ROWS = 1000
# Student's t with these degrees of freedom, so that a few far rows do not take a component.
_FREEDOM = 4
# Correlations are damped by this share, and this share of the mean variance is added to each.
_DAMPING = 0.4
_FLOOR = 0.05


def mixture_shares(
    points: np.ndarray, weights: np.ndarray, starts: np.ndarray, *, tied: bool
) -> np.ndarray:
    """(starts, rows): each row's chance of the second of two t-distributions, fitted by EM.

    ``starts`` is (starts, rows), and True for the rows that begin in the second. A component's
    scatter is drawn towards the pooled one, with the weight of one row for each axis. If they are
    ``tied``, both have the pooled one.
    """
    every = -(-len(points) // _FITTED_ROWS)
    axes = points.shape[1]
    prior = 1e9 if tied else axes
    points = (points - points.mean(axis=0)).T
    # Single precision halves the time. The small matrices stay in double.
    points = (points / (points.std() or 1)).astype(np.float32)
    fitted, weights = np.ascontiguousarray(points[:, ::every]), weights[::every]
    weights = (weights / weights.mean()).astype(np.float32)
    # (starts, 2, rows)
    shares = np.stack([~starts, starts], axis=1)[..., ::every].astype(np.float32)
    nearness = np.ones_like(shares)
    for step in range(_STEPS):
        counts = shares @ weights + 1e-9
        pull = shares * nearness * weights
        totals = pull.sum(axis=2)[..., None, None] + 1e-9
        means = (pull @ fitted.T)[..., None] / totals
        scatter = (fitted * pull[:, :, None]) @ fitted.T - totals * means * means.mT
        scatter = scatter.astype(float)
        pooled = scatter.sum(axis=1, keepdims=True) / len(weights)
        covariance = (scatter + prior * pooled) / (counts + prior)[..., None, None]
        floor = _FLOOR * np.trace(pooled, axis1=2, axis2=3)[..., None, None] / axes + 1e-4
        covariance = covariance * (1 - _DAMPING * (1 - np.eye(axes))) + floor * np.eye(axes)

        whiten = np.linalg.inv(np.linalg.cholesky(covariance)).astype(np.float32)
        white = whiten @ (points if step == _STEPS - 1 else fitted)
        white -= whiten @ means
        nearness = (_FREEDOM + axes) / (_FREEDOM + np.einsum("scar,scar->scr", white, white))
        log_height = np.log(counts) + np.log(np.einsum("scaa->sca", whiten)).sum(axis=2)
        log_density = log_height[..., None] + (_FREEDOM + axes) / 2 * np.log(nearness)
        shares = (1 + np.tanh((log_density - log_density[:, ::-1]) / 2)) / 2
    return shares[:, 1]
