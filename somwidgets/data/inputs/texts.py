"""Finding texts, and turning them into rows of tf-idf weights."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.data.frames import check_columns, is_column_name
from somwidgets.data.inputs.word_counts import count_words

MOST_TERMS = 3000
# Where terms compete for a place, one in a larger share of the texts tells them apart too little.
_COMMONEST = 0.4
_LONGEST_WORD = 30

# What is left of "don't" and "we'll", and fillers that scikit-learn's list lacks.
_MORE_STOP_WORDS = (
    "ain aren couldn didn doesn don hadn hasn haven isn ll shouldn ve wasn weren won wouldn "
    "did does doing just like really http https www com"
)
# Lowers the letters, and makes a space of all but them and the digits.
_ASCII_WORDS = "".join(c.lower() if c.isalnum() else " " for c in map(chr, range(128)))
# Python's \w leaves out the vowel signs of Hebrew, Arabic and the Indic scripts.
_WORD = re.compile(
    r"(?:[^\W_]|[\u0300-\u036f\u05b0-\u05bd\u064b-\u065f\u0900-\u0963\u0966-\u0dff])+"
)
# Thai, Lao, Burmese, Khmer, Japanese and Chinese put no spaces between words.
_UNSPACED = re.compile(
    r"[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3041-\u30fa\u30fc\u3400-\u9fff]+"
)


def is_texts(data: Any) -> bool:
    """Whether this is a list or a column whose first value is a string."""
    if not isinstance(data, list | tuple | pd.Series | np.ndarray) and not hasattr(data, "to_list"):
        return False
    if getattr(data, "ndim", 1) != 1:
        return False
    present = (item for item in data if not (pd.api.types.is_scalar(item) and pd.isna(item)))
    return isinstance(next(present, 0), str)


def with_text(table: pd.DataFrame, text: Any) -> tuple[pd.DataFrame, str]:
    """A table that holds the texts, and their column. ``text`` is a name, or one text a row."""
    if is_column_name(text):
        check_columns(table, [str(text)], "text")
        return table, str(text)
    if len(text) != len(table):
        raise ValueError(f"There are {len(text):,} texts for {len(table):,} rows. Pass one a row.")
    name = "text"
    while name in table.columns:
        name += " (given)"
    return table.assign(**{name: list(text)}), name


def vectorise(texts: Iterable[Any]) -> tuple[sparse.csr_array, list[str]]:
    """The rows and the terms of :func:`learn_terms`."""
    return learn_terms(texts)[:2]


def learn_terms(texts: Iterable[Any]) -> tuple[sparse.csr_array, list[str], np.ndarray]:
    """Sublinear tf-idf rows of length 1 in float32, their sorted terms, and each term's idf.

    A missing text, or one without a term, is a row of zeros.
    """
    from sklearn.feature_extraction.text import TfidfTransformer

    strings = [_as_string(text) for text in texts]
    if not any(_is_word(word) for text in strings for word in _words(text)):
        raise ValueError(
            f"None of the {len(strings):,} texts has a word in it. Pass texts with words, or "
            "pass numbers as an array or a table."
        )
    counts, words = count_words(map(_spaced, strings))
    kept = _chosen_terms(counts, words)
    counts = counts[:, kept]
    weights = TfidfTransformer().fit(counts).idf_
    return _weighted(counts, weights), words[kept].tolist(), weights


def vectorise_as(texts: Iterable[Any], terms: Any, weights: Any) -> sparse.csr_array:
    """New texts as rows over terms that were learned before. Other words count for nothing."""
    from sklearn.feature_extraction.text import CountVectorizer

    counter = CountVectorizer(analyzer=_words, vocabulary=list(terms), dtype=np.float32)
    return _weighted(sparse.csr_array(counter.transform(map(_as_string, texts))), weights)


def _weighted(counts: sparse.csr_array, weights: np.ndarray) -> sparse.csr_array:
    from sklearn.preprocessing import normalize

    counts.sort_indices()
    counts.data = ((1 + np.log(counts.data)) * weights[counts.indices]).astype(np.float32)
    return sparse.csr_array(normalize(counts), dtype=np.float32)


def _as_string(text: Any) -> str:
    if isinstance(text, bytes):
        return text.decode(errors="replace")
    return "" if pd.api.types.is_scalar(text) and pd.isna(text) else str(text)


def _words(text: str) -> list[str]:
    """Words in lower case; of a script without spaces, every two characters in a row."""
    if text.isascii():
        return text.translate(_ASCII_WORDS).split()
    text = unicodedata.normalize("NFKC", text).lower()
    runs = _UNSPACED.findall(text)
    pairs = [run[at : at + 2] for run in runs for at in range(max(len(run) - 1, 1))]
    return _WORD.findall(_UNSPACED.sub(" ", text)) + pairs


def _spaced(text: str) -> bytes:
    """The text's words in UTF-8, with spaces between them."""
    return (text.translate(_ASCII_WORDS) if text.isascii() else " ".join(_words(text))).encode()


def _is_word(word: str) -> bool:
    return not word.isnumeric()


def _chosen_terms(counts: sparse.csr_array, words: np.ndarray) -> np.ndarray:
    """The columns to keep. A rule that would leave no term is passed over."""
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

    stop_words = ENGLISH_STOP_WORDS.union(_MORE_STOP_WORDS.split())
    spread = np.bincount(counts.indices, minlength=len(words))

    def narrowed(allowed: np.ndarray, rule: Any) -> np.ndarray:
        return allowed & rule if (allowed & rule).any() else allowed

    usable = np.array([_is_word(word) for word in words])
    usable = narrowed(usable, [1 < len(word) <= _LONGEST_WORD for word in words])
    usable = narrowed(usable, [word not in stop_words for word in words])
    wanted = usable
    if counts.shape[0] >= 20:
        wanted = narrowed(wanted, spread > 1)
        if wanted.sum() > MOST_TERMS:
            wanted = narrowed(wanted, spread <= _COMMONEST * counts.shape[0])
    by_spread = np.argsort(-spread, kind="stable")
    kept = by_spread[wanted[by_spread]][:MOST_TERMS]

    # A text of only rare words would have no star. While there is room it keeps its commonest.
    bare = counts[np.diff(counts[:, kept].indptr) == 0].astype(bool).multiply(spread * usable)
    if bare.shape[0]:
        rescued = np.unique(bare.argmax(axis=1)[bare.sum(axis=1) > 0])
        kept = np.r_[kept, rescued][:MOST_TERMS]
    return np.sort(kept)
