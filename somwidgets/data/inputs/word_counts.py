"""Counting words as CountVectorizer does, without a line of Python for each of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count

import numpy as np
import pandas as pd
from scipy import sparse

_BATCH_BYTES = 1 << 21
# A word of up to so many bytes, as most are, is read as one number.
_SHORT = 8
_MASKS = np.array([256**length - 1 for length in range(_SHORT + 1)], dtype="<u8")


def count_words(texts: Iterable[bytes]) -> tuple[sparse.csr_array, np.ndarray]:
    """(texts, words): how often each word occurs, and the sorted words.

    A text is UTF-8 with nothing but words and spaces.
    """
    numbers: dict[bytes, int] = defaultdict(count().__next__)
    batches = [_numbered(batch, numbers) for batch in _batches(texts)]
    found, sizes = map(np.concatenate, zip(*batches, strict=True))
    words = sorted(numbers)
    places = np.argsort([numbers[word] for word in words]).astype(np.int32)
    starts = np.r_[0, np.cumsum(sizes)].astype(np.int32 if len(found) < 2**31 else np.int64)
    cells = np.ones(len(found), np.float32), places[found], starts
    # By column the rows are in order already, so repeats add up without a sort.
    counts = sparse.csr_array(cells, (len(sizes), len(words))).tocsc()
    counts.sum_duplicates()
    return counts.tocsr(), np.array([word.decode() for word in words], dtype=object)


def _batches(texts: Iterable[bytes]) -> Iterator[list[bytes]]:
    batch: list[bytes] = []
    size = 0
    for text in texts:
        if size > _BATCH_BYTES:
            yield batch
            batch, size = [], 0
        batch.append(text)
        size += len(text)
    yield batch


def _numbered(texts: list[bytes], numbers: dict[bytes, int]) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of all words in a row, and how many words each text has."""
    joined = b" ".join([b"", *texts, b" " * _SHORT])
    is_letter = np.frombuffer(joined, np.uint8) != ord(" ")
    starts, ends = (np.flatnonzero(is_letter[1:] != is_letter[:-1]) + 1).reshape(-1, 2).T
    is_short = ends - starts <= _SHORT
    # From each place, the next eight bytes.
    ahead: np.ndarray = np.ndarray(len(joined) - _SHORT, "<u8", joined, strides=(1,))
    keys = ahead[starts[is_short]] & _MASKS[(ends - starts)[is_short]]
    codes, distinct = pd.factorize(keys)
    short = distinct.astype("<u8").view("S8").tolist()
    long = map(joined.__getitem__, map(slice, starts[~is_short].tolist(), ends[~is_short].tolist()))
    found = np.empty(len(starts), np.int32)
    found[is_short] = np.fromiter(map(numbers.__getitem__, short), np.int32)[codes]
    found[~is_short] = np.fromiter(map(numbers.__getitem__, long), np.int32)
    edges = np.cumsum([0, *(len(text) + 1 for text in texts)])
    return found, np.diff(np.searchsorted(starts, edges, "right"))
