"""Sizes past which a request is refused before any memory is spent on it."""

MAX_UNITS = 1_000_000
MAX_SIDE = 10_000
MAX_FEATURES = 2_000_000
MAX_CODEBOOK_VALUES = 1_000_000_000


def check_codebook_size(units: int, features: int) -> None:
    if features > MAX_FEATURES:
        raise ValueError(
            f"{features:,} features are more than the limit of {MAX_FEATURES:,}. "
            "Drop rare features, or reduce them with a truncated SVD."
        )
    if units * features > MAX_CODEBOOK_VALUES:
        raise ValueError(
            f"A map of {units:,} units and {features:,} features would hold more than the limit "
            f"of {MAX_CODEBOOK_VALUES:,} weights. Choose a smaller shape or fewer features."
        )
