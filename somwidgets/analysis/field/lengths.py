"""How long a view draws the arrows. js/src/maths/field.ts does the same in the browser."""

import numpy as np

#: The median arrow is drawn at least this long, as a share of the longest.
MEDIAN_LENGTH = 0.6
#: No arrow is stretched more than this, so that rounding errors on a plateau stay dots.
MOST_STRETCH = 30


def drawn_lengths(shares: np.ndarray) -> np.ndarray:
    """Lengths as shares of the longest, with the short ones stretched if most are short.

    The order is kept and none is cut off, so a strong border still has the longest arrows.
    """
    moving = shares[shares > 0]
    median = float(np.median(moving)) if len(moving) else 1.0
    odds = MEDIAN_LENGTH / (1 - MEDIAN_LENGTH)
    stretch = np.clip(odds * (1 - median) / median, 1, MOST_STRETCH)
    return stretch * shares / (1 + (stretch - 1) * shares)
