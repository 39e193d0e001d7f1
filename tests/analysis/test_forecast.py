"""The headline comes early, with the time that the rest will take."""

import pytest

from analysis.learning.evaluation import evaluate
from analysis.learning.settings import Learning
from analysis.study.forecast import Forecast, passes_of
from analysis.workers import Workers
from tests.analysis.tables import made_up


def test_the_time_left_follows_the_pace_so_far():
    now, told = [0.0], []
    forecast = Forecast([8, 4], lambda *_: None, told.append, lambda: now[0])
    for stage, folds in (("first", 8), ("second", 2), ("unplanned", 1)):
        forecast(stage, 0, folds)
        for done in range(1, folds + 1):
            now[0] += 3 if stage == "first" else 6
            forecast(stage, done, folds)
    assert told == pytest.approx([30, 27, 24, 21, 18, 15, 12, 6, 0])


@pytest.mark.parametrize(
    ("classes_of", "more"),
    [
        ([(0, 1)] * 4, {"alignment": "centred", "subsets": {"a": {"bands": ["a"]}}}),
        ([(0,), (1,)] * 3, {"refits": 2, "paper": [{"folds": 2}, {"test_share": 0.2}]}),
    ],
)
def test_the_headline_comes_first_and_every_pass_is_foreseen(classes_of, more):
    table, learning = made_up(classes_of), Learning(models=[{"model": "lda"}], **more)
    begun, early = [], []
    workers = Workers(1, lambda stage, done, _: done or begun.append(stage))
    evaluate(table, learning, 0, workers, lambda _: early.append(len(begun)))
    assert early == [1 + learning.refits]
    controls = 3
    assert len(begun) + controls == len(passes_of(table, learning))
