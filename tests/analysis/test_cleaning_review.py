from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import AnalysisError
from analysis.signals.review import Review

VERSION_1 = Path(__file__).with_name("review-version-1.json").read_text(encoding="utf-8")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_version_1_file_is_read_as_editors_save_it(tmp_path, encoding):
    (tmp_path / "a.h5.review.json").write_text(VERSION_1, encoding=encoding, newline="\r\n")
    review = Review.of(tmp_path / "a.h5")
    assert (review.bad_channels, review.bad_stretches_s) == (["T7"], [(2, 3.5)])
    assert review.components == [({"Fp1": 9.5, "Fp2": 9, "O1": -1.5, "O2": -1.25}, True)]
    review.save(tmp_path / "b.h5")
    assert Review.of(tmp_path / "b.h5") == review


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (VERSION_1[:40], "Mend or remove it"),
        ("", "Mend or remove it"),
        ('{"bad_stretches_s": [[5, 1]]}', "ends before it starts"),
        ('{"bad_stretches_s": [[0, NaN]]}', "bad_stretches_s.0.1"),
        ('{"format_version": 3, "more": 1}', "Update StressLab"),
    ],
)
def test_a_faulty_file_is_refused_in_words(tmp_path, text, words):
    (tmp_path / "a.h5.review.json").write_text(text, encoding="utf-8")
    with pytest.raises(AnalysisError, match=f"a.h5.review.json .*{words}"):
        Review.of(tmp_path / "a.h5")


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 9), st.booleans())))
def test_marking_and_unmarking_agree_with_a_mask(edits):
    review, expected, marked = Review(), np.zeros(40, int), np.zeros(40, int)
    for start, length, bad in edits:
        review = review.with_stretch(start, start + length, bad)
        expected[start : start + length] = bad
    for start, end in review.bad_stretches_s:
        marked[start:end] += 1
    assert marked.tolist() == expected.tolist()
