"""Sizes past which a request is refused before any memory is spent on it."""

MAX_UNITS = 1_000_000
MAX_SIDE = 10_000
MAX_FEATURES = 2_000_000
MAX_CODEBOOK_VALUES = 1_000_000_000
MAX_TABLE_COLUMNS = 200_000
MAX_LINE_BYTES = 32 << 20
MAX_DENSE_VALUES = 200_000_000
# A file may unpack to this size in any case, and beyond it to this many times its own size.
FREE_UNPACKED_BYTES = 128 << 20
MAX_UNPACK_RATIO = 200
# Likewise for the cells of a table, of which a file may leave most unwritten.
FREE_TABLE_CELLS = 20_000_000
MAX_CELLS_PER_BYTE = 20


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
