import numpy as np
import pytest

from analysis.body import measure
from drivers.sim.synthetic_body import SyntheticBody, body_streams
from tests.analysis.body.signals import ORIGIN, coloured, measured, recorded

RATE = 125
TIME = np.arange(120 * RATE) / RATE
ONSETS = np.array([10, 30, 34, 60, 95])
SIZES_US = np.array([0.5, 0.3, 0.4, 0.08, 1.0])


def skin_us():
    since = np.maximum(TIME - ONSETS[:, None], 0)
    shapes = np.exp(-since / 4) - np.exp(-since / 0.75)
    responses = SIZES_US @ (shapes / shapes.max(axis=1, keepdims=True))
    return 6 - TIME / 500 + responses + 0.005 * coloured(len(TIME), 0)


def no_signals(seed):
    random, samples = np.random.default_rng(seed), len(TIME)
    yield from (coloured(samples, exponent, seed) for exponent in (-1, 0, 1, 2, 3))
    yield np.round(200 * np.sin(2 * np.pi * (50 + 10 * (seed % 2) + 0.02) * TIME)) / 200
    yield np.clip(5 * coloured(samples, 1, seed), -1, 1)
    yield np.clip(coloured(samples, 1, seed), 1, 2)
    yield (random.random(samples) < 1.2 / RATE) + random.normal(0, 0.01, samples)
    yield random.standard_t(2, samples)
    yield np.sign(np.sin(2 * np.pi * 1.1 * TIME + 0.1))
    yield from (np.full(samples, value) for value in (0, 3.3, np.nan))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", ["ecg", "ppg", "resp", "eda"])
def test_nothing_is_found_in_noise_mains_or_a_dead_lead(kind, seed):
    for number, values in enumerate(no_signals(seed)):
        body = measured(8 + 0.1 * values, RATE, kind)
        row = body.overall()
        assert (row.heart_rate_bpm, row.breathing_rate_per_min) == (None, None), number
        assert not row.scr_per_min, number
        if kind in ("ecg", "ppg"):
            assert body.problems["heart"].startswith("no heartbeat found")


def test_random_intervals_are_no_heart():
    interval_ms = np.random.default_rng(0).exponential(800, 200)
    body = measured(interval_ms, 0, "ibi", time=np.cumsum(interval_ms) / 1000)
    assert body.problems == {"heart": "no heartbeat found"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["ecg", "ppg", "resp", "eda", "hr", "ibi"])
def test_any_length_rate_and_size_can_be_measured(kind):
    random = np.random.default_rng(0)
    for _ in range(60):
        rate = random.choice([0.2, 1, 4, 15, 50, 100, 1000])
        samples = int(random.choice([0, 1, 2, 5, 3.01 * rate, 4 * rate, 21 * rate]))
        values = random.normal(size=samples).cumsum() * 10.0 ** random.integers(-30, 30)
        values[random.random(samples) < random.choice([0, 0.1, 0.9])] = np.nan
        body = measured(values, rate, kind)
        assert all(v is None or np.isfinite(v) for v in body.overall().row().values())


@pytest.mark.parametrize(
    ("unit", "convert"),
    [
        ("", lambda us: us),
        ("uS", lambda us: us),
        ("microsiemens", lambda us: us),
        ("S", lambda us: us / 1e6),
        ("nS", lambda us: us * 1e3),
        ("kOhm", lambda us: 1e3 / us),
        ("MΩ", lambda us: 1 / us),
    ],
)
def test_skin_is_the_same_in_any_unit(unit, convert):
    body = measured(convert(skin_us()), RATE, "eda", unit)
    assert body.overall().scl_us == pytest.approx(skin_us().mean(), abs=0.01)
    assert body.skin.response_time - ORIGIN == pytest.approx(ONSETS, abs=0.6)
    assert body.skin.response_us == pytest.approx(SIZES_US, rel=0.2)
    assert bool(body.notes) == (not unit)


@pytest.mark.parametrize(("unit", "gain"), [("V", 1), ("counts", 1), ("", 100)])
def test_what_is_no_conductance_gives_no_level(unit, gain):
    row = measured(gain * skin_us(), RATE, "eda", unit).overall()
    assert row.scl_us is None
    assert "unit" in row.reasons["scl_us"]


def test_a_lifted_electrode_is_no_response_and_lowers_no_level():
    body = measured(np.where(abs(TIME - 80) < 5, 0.01, skin_us()), RATE, "eda", "µS")
    assert len(body.skin.response_time) == len(ONSETS)
    assert np.nanmin(body.skin.conductance_us) > 5.5
    assert body.overall().skin_usable_share == pytest.approx(0.87, abs=0.03)


@pytest.mark.parametrize("per_min", [5, 6, 15, 36])
def test_breathing_rate_with_drift_and_noise(per_min):
    noise = 0.5 * coloured(len(TIME), 2) + 0.1 * coloured(len(TIME), 0)
    row = measured(np.sin(2 * np.pi * per_min / 60 * TIME) + noise, RATE, "resp").overall()
    assert row.breathing_rate_per_min == pytest.approx(per_min, abs=0.3)


@pytest.mark.parametrize("heart", ["ecg", "ppg", "ibi"])
def test_further_streams_give_the_simulators_truth(heart):
    truth = SyntheticBody(2)
    truth.follow(120, "task", "stress")
    streams = body_streams(truth, 240, ORIGIN, [heart, "eda", "resp"])
    if heart == "ppg":  # As a sensor that gives raw light has it.
        streams["ppg"].data = 1000 - streams["ppg"].data
    body = measure(recorded(np.zeros(240), 1, "eeg", streams=streams))
    for start in (0, 120):
        row = body.over(ORIGIN + start, ORIGIN + start + 120)
        beats, breaths, responses = (
            [at for at in times if start <= at < start + 120]
            for times in (truth.beats_s, truth.breaths_s, truth.responses_s)
        )
        assert row.heart_rate_bpm == pytest.approx(60 / np.diff(beats).mean(), abs=0.3)
        assert row.breathing_rate_per_min == pytest.approx(60 / np.diff(breaths).mean(), abs=0.7)
        assert row.scr_per_min == pytest.approx(len(responses) / 2, rel=0.25, abs=0.5)
