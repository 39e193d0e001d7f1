import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.stats import binomtest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import balanced_accuracy_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from analysis.learning import within_session as validation
from analysis.signals.epochs import epoch_starts
from analysis.signals.repeats import RUN_SAMPLES, repeated
from recording.model import Gap, Marker
from tests.analysis.sessions import noise, session


def test_lda_and_its_score_equal_scikit_learn():
    random = np.random.default_rng(0)
    labels = np.arange(90) % 3 > 0
    features = random.normal(size=(90, 8)) @ random.normal(size=(8, 8)) + labels[:, None]
    lda = LinearDiscriminantAnalysis("lsqr", validation.SHRINKAGE, priors=[0.5, 0.5])
    reference = make_pipeline(StandardScaler(), lda).fit(features[:60], labels[:60])
    ours = validation.shrinkage_lda(features[:60], labels[:60], features[60:])
    np.testing.assert_allclose(ours, reference.decision_function(features[60:]))
    expected = balanced_accuracy_score(labels[60:], ours > 0)
    assert validation.balanced_accuracy(labels[60:], ours > 0) == pytest.approx(expected)


@given(st.lists(st.integers(10, 25), min_size=20, max_size=60), st.integers(6, 14))
def test_folds_test_each_epoch_once_and_never_beside_training(steps, rest):
    starts = np.cumsum(steps)
    folds = validation.contiguous_folds(starts, 10, np.arange(len(starts)) >= rest, 3)
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(len(starts)))
    for train, test in folds:
        distance = np.abs(starts[:, None] - starts[test]).min(axis=1)
        assert train.tolist() == np.flatnonzero(distance >= 20).tolist()
        assert (np.diff(test) > 1).sum() <= 1


def test_the_interval_is_wilsons_and_widens_with_folds_and_autocorrelation():
    labels = np.arange(200) >= 100
    alternating = np.where(labels, 1, -1) * np.resize([3, 1, 3, -1], 200)
    expected = binomtest(150, 200).proportion_ci(method="wilson")
    assert validation.score_interval(0.75, 1 / 200) == pytest.approx(tuple(expected), abs=1e-4)
    low, high = validation.interval95(labels, alternating)
    assert 1 < (high - low) / (expected.high - expected.low) < np.sqrt(2)
    covered = 0
    for seed in range(200):
        slow = lfilter([1], [1, -0.9], np.random.default_rng(seed).normal(size=200))
        low, high = validation.interval95(labels, slow)
        covered += low <= 0.5 <= high
    assert covered >= 186


@given(st.integers(0, 400), st.integers(RUN_SAMPLES, 300), st.integers(700, 900), st.integers(1, 3))
def test_a_copy_is_found_wherever_it_falls(source, length, target, channels):
    data = noise(5, channels)
    data[target : target + length] = data[source : source + length]
    assert np.flatnonzero(repeated(data)).tolist() == list(range(target, target + length))


def test_one_coarse_channel_does_not_repeat_by_chance():
    assert not repeated(np.round(noise(600, 1) / 2)).any()


def test_no_epoch_spans_a_gap_or_a_pause():
    recording = session(noise(10), [("rest", 10, {})])
    recording.gaps = [Gap(recording.time[624], recording.time[625], 625, "lost")]
    recording.markers[1:1] = [Marker(1005.2, "pause"), Marker(1007, "resume")]
    starts = epoch_starts(recording, recording.blocks, np.ones(2500, bool), 250)
    assert starts.tolist() == [0, 250, 625, 875, 1750, 2000, 2250]


@pytest.mark.parametrize(("epochs", "width"), [(14, 40), (90, 12)])
def test_the_null_is_fitted_as_the_score_is(epochs, width):
    random = np.random.default_rng(3)
    labels, starts = np.arange(epochs) > epochs // 3, 10 * np.arange(epochs)
    features = 5 + random.normal(size=(epochs, width)) * random.uniform(0.01, 3, width)
    features[:, 0], features[:, 1] = -9.0, features[:, 1] + labels
    decide = validation.relabelled_lda(features, starts, 10, 3)
    for shift in range(0, epochs, 5):
        shifted = np.roll(labels, shift)
        expected = validation.held_out_decisions(
            validation.shrinkage_lda, features, shifted, starts, 10, 3
        )
        np.testing.assert_allclose(decide(shifted), expected, atol=1e-8)
