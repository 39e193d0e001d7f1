import mne
import numpy as np
import pytest
from scipy.signal import welch

from drivers import DeviceError, driver_for
from drivers.replay.driver import Replay
from drivers.sim.driver import SimOptions, Simulator
from drivers.sim.synthetic import SyntheticEeg


class Clock:
    now = 100.0

    def __call__(self):
        return self.now


def play(driver, clock, seconds):
    chunks = [driver.read()]
    for _ in range(round(seconds * 10)):
        clock.now += 0.1
        chunks.append(driver.read())
    chunks = [chunk for chunk in chunks if chunk]
    return (
        np.concatenate([chunk.data for chunk in chunks]),
        np.concatenate([chunk.stamps for chunk in chunks]),
        [marker for chunk in chunks for marker in chunk.markers],
    )


def power(signal, low_hz, high_hz):
    freqs, density = welch(signal, 250, nperseg=500)
    return density[(freqs >= low_hz) & (freqs <= high_hz)].mean()


def test_simulated_alpha_answers_the_phase():
    eeg = SyntheticEeg(["O1"], 250, 50, seed=1)
    states = [("rest", "closed"), ("rest", "open"), ("task", "open")]
    closed, rest, task = (power(eeg.take(10_000, *state)[:, 0], 8, 12) for state in states)
    assert closed > 3 * rest > 6 * task


def test_simulated_background_falls_as_one_over_f_under_mains_and_frontal_blinks():
    front, back = SyntheticEeg(["Fp1", "O1"], 250, 60, seed=2).take(50_000).T
    assert power(back, 1.5, 2.5) / power(back, 79, 81) == pytest.approx(40, rel=0.3)
    assert power(back, 60, 60) > 10 * power(back, 50, 50)
    assert front.max() - np.median(front) > 150 > back.max() - np.median(back)


def test_a_simulated_electrode_comes_loose_and_is_seated_again():
    simulator = Simulator(SimOptions(loose="Fp2", seed=3), clock := Clock())
    spread = play(simulator, clock, 5)[0].std(axis=0)
    assert spread[1] > 400 > 60 > np.delete(spread, 1).max()
    simulator.loosen("Fp2", False)
    assert play(simulator, clock, 5)[0].std(axis=0).max() < 60


def test_replay_switches_on_the_sample_of_the_marker_and_marks_the_end(data):
    files = {"rest": data / "eegmat/Subject01_1.edf", "task": data / "eegmat/Subject01_2.edf"}
    rest, task = (
        mne.io.read_raw_edf(path, verbose="error").get_data().T[:, :19] * 1e6
        for path in files.values()
    )
    replay = Replay(files, clock := Clock())
    replay.follow(102.001, "task", "open")
    replay.follow(167.001, "recovery", "open")
    samples, stamps, markers = play(replay, clock, 70)
    on, off = np.searchsorted(stamps, [102.001, 167.001])
    expected = np.concatenate([rest[:on], task, task[: off - on - len(task)], rest[on:]])
    np.testing.assert_allclose(samples[:, :19], expected[: len(samples)], atol=1e-4)
    assert [(marker.label, marker.time) for marker in markers] == [
        ("replay/switch", stamps[0]),
        ("replay/switch", stamps[on]),
        ("replay/end", stamps[on + len(task)]),
        ("replay/switch", stamps[off]),
    ]
    assert [c.type for c in replay.open().channels] == ["eeg"] * 19 + ["misc", "ecg"]


def test_replay_paths_may_hold_commas_and_equals_signs(data, tmp_path):
    path = tmp_path / "a,b =c.edf"
    path.write_bytes((data / "eegmat/Subject01_2.edf").read_bytes())
    for spec in (f"replay:{path}", f"replay:rest={path},task={path}"):
        assert driver_for(spec).open().rate_hz == 500


@pytest.mark.parametrize(
    ("spec", "says"),
    [
        ("simm", "Use one of: sim"),
        ("sim:channels=0", "channels"),
        ("sim:colour=red", "The options are"),
        ("sim:loose=Zz", "has no Zz"),
        ("replay:", "Name the file"),
        ("replay:nothing.edf", "There is no file"),
        ("replay:task=a.edf", "needs rest=FILE"),
    ],
)
def test_a_bad_spec_says_what_is_wrong(spec, says):
    with pytest.raises(DeviceError, match=says):
        driver_for(spec)
