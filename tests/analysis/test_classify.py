import numpy as np
import pytest

from analysis.check import check, classify
from analysis.signals.repeats import repeated
from tests.analysis.sessions import eegmat, looped, matt, noise, session, sine

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TWO_BLOCKS = [("rest", 48, {}), ("task", 48, {})]


def looped_noise_scores():
    scores = []
    for seed in range(6):
        loops = [looped(noise(12, 16, seed=2 * seed + n), 48 * 250) for n in (0, 1)]
        scores.append(check(session(np.vstack(loops), TWO_BLOCKS)).balanced_accuracy)
    return scores


def test_looped_noise_stays_at_chance_and_would_not_if_repeats_were_kept(monkeypatch):
    assert np.mean(looped_noise_scores()) == pytest.approx(0.5, abs=0.1)
    monkeypatch.setattr(classify, "repeated", lambda *given: np.zeros_like(repeated(*given)))
    assert np.mean(looped_noise_scores()) > 0.85


def test_one_source_for_both_classes_is_used_once():
    result = check(session(looped(noise(37.3), 96 * 250), TWO_BLOCKS))
    assert result.balanced_accuracy is None
    assert "0 s of task" in result.classification.text
    assert result.classification.repeated_s == pytest.approx(96 - 37.3, abs=0.2)


@pytest.mark.parametrize("block_s", [8, 12, 70])
def test_a_planted_effect_is_found_and_has_no_part_in_the_verdict(block_s):
    data = noise(6 * block_s)
    without = check(session(data, matt(block_s)))
    for start in (0, 5 * block_s * 250):
        data[start : start + block_s * 250, 2:] += sine(block_s, 10, 20)[:, None]
    result = check(session(data, matt(block_s)))
    score = result.classification.score
    assert score.balanced_accuracy > 0.9 and score.ci95[0] > 0.5 and score.recovery_as_rest > 0.8
    assert score.p_value <= 0.06
    assert without.classification.score.ci95[0] < 0.5
    assert result.verdict == without.verdict == "usable"
    assert "one block" in " ".join(result.classification.caveats)


def test_drift_shows_in_the_recovery():
    data = noise(120) * np.linspace(1, 4, 120 * 250)[:, None]
    assert "points to drift" in " ".join(check(session(data, matt(20))).classification.caveats)


def test_practice_and_closed_eyes_are_left_out():
    blocks = [("rest", 20, {"eyes": "closed"}), ("practice", 20, {}), *TWO_BLOCKS]
    score = check(session(noise(137), blocks)).classification.score
    assert (score.rest_epochs, score.task_epochs) == (48, 48)


def test_an_electrode_that_is_loose_throughout_rest_costs_only_itself():
    data = noise(120)
    data[: 20 * 250, 0] *= 50
    result = check(session(data, matt(20)))
    assert [electrode.kept for electrode in result.quality.electrodes] == [False, True, True, True]
    assert result.classification.score.rest_epochs == 19


def test_a_replay_of_real_files_drops_its_loop_and_its_padding(data):
    rest, task = (eegmat(data / "eegmat" / f"Subject00_{n}.edf") for n in (1, 2))
    samples = np.vstack([rest[:9000], looped(task, 36_000), rest[9000:18_000]])
    result = check(session(samples, matt(18), 500, "replayed"))
    score = result.classification.score
    assert result.verdict == "usable"
    assert result.classification.repeated_s == pytest.approx(10, abs=0.2)
    assert score.times_s.max() + score.epoch_s / 2 <= 18 + 60
    assert score.task_epochs >= 56 and score.balanced_accuracy > 0.6
