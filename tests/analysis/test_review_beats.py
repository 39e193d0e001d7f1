"""A person's corrections of heartbeats in the review file."""

import json
import shutil
from pathlib import Path

from analysis.signals.review import Review, review_path


def test_a_file_of_version_2_opens_whole(tmp_path):
    recording = tmp_path / "a.h5"
    shutil.copy(Path(__file__).with_name("review-version-2.json"), review_path(recording))
    review = Review.of(recording)
    assert (review.added_beats_s, review.removed_beats_s) == ([12.348], [7.912, 30.5])
    assert (review.bad_channels, review.bad_stretches_s) == (["T7"], [(2.0, 3.5)])


def test_the_file_is_of_version_2_only_while_it_has_beats(tmp_path):
    recording, sample = tmp_path / "a.h5", Path(__file__).with_name("review-version-1.json")
    shutil.copy(sample, review_path(recording))
    Review.of(recording).with_beat(4.2, True).save(recording)
    stored = json.loads(review_path(recording).read_text())
    assert (stored["format_version"], stored["added_beats_s"]) == (2, [4.2])
    Review.of(recording).with_beat(4.21, False).save(recording)
    assert json.loads(review_path(recording).read_text()) == json.loads(sample.read_text())


def test_a_beat_can_be_moved_and_a_removal_taken_back():
    removed = Review().with_beat(3.0, False)
    moved = removed.with_beat(3.05, True)
    assert (moved.added_beats_s, moved.removed_beats_s) == ([3.05], [3.0])
    assert removed.with_beat(3.0, True) == Review()
