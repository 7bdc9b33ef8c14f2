import re
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from somwidgets.data.inputs import texts, word_counts
from somwidgets.data.inputs.texts import vectorise


def test_three_tiny_texts_worked_by_hand():
    matrix, terms = vectorise(["The cat, the CAT and a dog", "dog 1993", "mp3 isn't here"])
    assert terms == ["cat", "dog", "mp3"]
    assert (matrix.format, matrix.dtype) == ("csr", np.float32)
    first = np.array([(1 + np.log(2)) * (1 + np.log(4 / 2)), 1 + np.log(4 / 3), 0])
    assert_allclose(matrix.toarray(), [first / np.linalg.norm(first), [0, 1, 0], [0, 0, 1]], 1e-6)


def test_empty_missing_and_repeated_texts_keep_their_rows():
    matrix, terms = vectorise(["red fox", "", None, np.nan, pd.NA, "red fox", b"red fox"])
    assert terms == ["fox", "red"]
    assert list(np.diff(matrix.indptr)) == [2, 0, 0, 0, 0, 2, 2]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Größe café", ["café", "größe"]),
        ("Привет, мир", ["мир", "привет"]),
        ("हिंदी भाषा।", ["भाषा", "हिंदी"]),
        ("自组织 map", ["map", "组织", "自组"]),
        ("to be or not", ["be", "not", "or", "to"]),
        ("x y", ["x", "y"]),
    ],
)
def test_any_script_and_even_stop_words_alone_give_terms(text, wanted):
    assert vectorise([text])[1] == wanted


def test_rare_words_go_unless_a_text_has_no_other():
    matrix, terms = vectorise([f"apple pear only{n}" for n in range(30)] + ["quince"])
    assert terms == ["apple", "pear", "quince"]
    assert np.diff(matrix.indptr).all()


def test_a_large_vocabulary_keeps_the_common_terms_but_not_the_universal(monkeypatch):
    monkeypatch.setattr(texts, "MOST_TERMS", 4)
    terms = vectorise([f"everywhere often{n % 4} seldom{n % 20}" for n in range(40)])[1]
    assert terms == ["often0", "often1", "often2", "often3"]


@pytest.mark.parametrize("given_texts", [[], ["", None], ["12 34", "?!"]])
def test_texts_without_a_word_are_refused(given_texts):
    with pytest.raises(ValueError, match="has a word"):
        vectorise(given_texts)


@given(st.lists(st.text("ab É9²_-'\n\0\u0301ß字の한😀", max_size=30) | st.none(), max_size=25))
def test_any_texts_give_rows_of_length_one_or_none(some):
    matrix, terms = vectorise([*some, "word"])
    assert matrix.shape == (len(some) + 1, len(set(terms)))
    assert_allclose(matrix.power(2).sum(axis=1), np.diff(matrix.indptr) > 0, atol=1e-5)


@given(st.lists(st.text("aAbB1 _-\n\x1cé", max_size=30) | st.text(max_size=10), max_size=8))
def test_words_are_counted_as_scikit_learn_counts_them(given_texts):
    from sklearn.feature_extraction.text import CountVectorizer

    def words(text):
        return re.findall("[a-z0-9]+", text.lower()) if text.isascii() else texts._words(text)

    counter, given_texts = CountVectorizer(analyzer=words), [*given_texts, "eightish ninefolds"]
    wanted = counter.fit_transform(given_texts).toarray()
    with patch.object(word_counts, "_BATCH_BYTES", 20):
        counts, found = word_counts.count_words(map(texts._spaced, given_texts))
    assert found.tolist() == counter.get_feature_names_out().tolist()
    assert counts.toarray().tolist() == wanted.tolist()
