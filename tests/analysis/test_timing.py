import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter, resample_poly

from analysis.equipment.timing import TimingError, measure
from recording.model import Channel, Device, Gap, Marker, Recording, SessionInfo

FINE_HZ, TRIALS = 8000, 20


def flash(since_s):
    return ((since_s >= 0) & (since_s < 0.1)).astype(float)


def ringing(since_s):
    since_s = np.maximum(since_s, 0)
    return np.sin(2 * np.pi * 180 * since_s) * np.exp(-since_s / 0.015)


def sensed(delays_s, rate_hz=500, shape=flash, distort=None, noise=0.01, seed=0, latency_s=0.0):
    """Made at 8 kHz, and then filtered and sampled as an amplifier would."""
    rng = np.random.default_rng(seed)
    marked = 1 + np.cumsum(rng.uniform(0.75, 1.25, len(delays_s)))
    fine = np.arange(round((marked[-1] + 1) * FINE_HZ)) / FINE_HZ
    signal = np.zeros(len(fine))
    for onset in (marked + delays_s)[np.isfinite(delays_s)]:
        near = slice(round((onset - 0.01) * FINE_HZ), round((onset + 0.2) * FINE_HZ))
        signal[near] += shape(fine[near] - onset)
    signal = resample_poly(distort(signal, fine) if distort else signal, rate_hz, FINE_HZ)
    signal += rng.normal(0, noise, len(signal))
    time = np.arange(len(signal)) / rate_hz - latency_s
    label = "screen/flash" if shape is flash else "sound_start"
    markers = [Marker(moment, label, {"file": "timing-click.wav"}) for moment in marked]
    device = Device(
        name="Amp", channels=(Channel(name="Aux"),), rate_hz=rate_hz, latency_s=latency_s
    )
    data = signal[:, None].astype(np.float32)
    return Recording(SessionInfo(participant="T"), device, data, time, time, markers)


def ac_coupled(signal, _):
    pole = np.exp(-1 / (0.1 * FINE_HZ))
    return lfilter([1, -1], [1, -pole], signal)


def jittered(delay_s, sd_s=0.002, seed=0):
    return np.random.default_rng(seed).normal(delay_s, sd_s, TRIALS)


LIGHTS = {
    # Name: distortion, noise, and how far off a typical onset may be beyond a fifth of a sample.
    "clean": (None, 0.01, 0.0),
    "inverted on a large offset": (lambda x, _: 4000 - 30 * x, 0.3, 0.0),
    "AC-coupled": (ac_coupled, 0.01, 0.0005),
    "noisy": (None, 0.2, 0.003),
    "mains hum": (lambda x, t: x + 0.5 * np.sin(2 * np.pi * 50 * t), 0.01, 0.002),
    "flickering backlight": (lambda x, t: (x + 0.05) * 2 * (t * 240 % 1 < 0.5), 0.01, 0.002),
}


@given(
    light=st.sampled_from(list(LIGHTS)),
    delay_s=st.floats(-0.02, 0.35),
    rate_hz=st.sampled_from([128, 250, 500, 1000]),
    latency_s=st.sampled_from([0, 0.05, 0.6]),
    seed=st.integers(0, 1000),
)
def test_each_flash_is_timed_between_samples(light, delay_s, rate_hz, latency_s, seed):
    (distort, noise, slack_s), true_s = LIGHTS[light], jittered(delay_s, seed=seed)
    recording = sensed(true_s, rate_hz, flash, distort, noise, seed, latency_s)
    measured = measure(recording, "photodiode", "aux")
    assert measured.missed == measured.lost == 0
    assert np.median(abs(measured.delays_s - true_s)) < 0.2 / rate_hz + slack_s
    left_ms = 1000 * (np.median(true_s) - latency_s)
    assert measured.to_json()["left_ms"] == pytest.approx(
        left_ms, abs=200 / rate_hz + 1000 * slack_s
    )


@given(st.floats(0, 0.35), st.sampled_from([500, 1000, 2000]), st.sampled_from([-1, 1]))
def test_a_ringing_click_is_timed_by_its_first_swing(delay_s, rate_hz, sign):
    true_s = jittered(delay_s)
    measured = measure(sensed(true_s, rate_hz, ringing, lambda x, _: sign * x), "microphone", "Aux")
    assert abs(measured.delays_s - true_s).max() < 0.0015
    assert measured.jitter_s == pytest.approx(true_s.std(ddof=1), abs=0.0003)
    assert measured.warnings() == []


@given(st.sampled_from(["noise", "walk", "hum", "pulses"]), st.integers(0, 1000))
def test_an_unrelated_channel_is_refused(kind, seed):
    recording = sensed(jittered(0.03), 250, seed=seed)
    noise = np.random.default_rng(seed).normal(size=len(recording.time))
    recording.data[:, 0] = {
        "noise": noise,
        "walk": noise.cumsum(),
        "hum": np.sin(2 * np.pi * 50 * recording.time),
        "pulses": (recording.time % 0.6 < 0.1) + 0.01 * noise,
    }[kind]
    for sensor, label in (("photodiode", "screen/flash"), ("microphone", "sound_start")):
        recording.markers = [Marker(m.time, label, m.detail) for m in recording.markers]
        with pytest.raises(TimingError, match="Aux does not follow"):
            measure(recording, sensor, "Aux")


def test_what_cannot_be_measured_is_said():
    recording = sensed(jittered(0.03))
    with pytest.raises(TimingError, match=r"no channel 'X'.*Aux"):
        measure(recording, "photodiode", "X")
    with pytest.raises(TimingError, match="has 0 clicks"):
        measure(recording, "microphone", "Aux")
    recording.data[:] = 7
    with pytest.raises(TimingError, match="Aux is flat"):
        measure(recording, "photodiode", "Aux")


def test_jitter_drift_misses_and_gaps_are_reported():
    true_s = np.linspace(0.02, 0.05, TRIALS)
    true_s[[3, 8, 9]] = np.nan
    recording = sensed(true_s)
    gap, nan = np.searchsorted(recording.time, [recording.markers[n].time for n in (5, 6)])
    recording.gaps = [Gap(recording.time[gap - 1], recording.time[gap], gap, "lost")]
    recording.data[nan] = np.nan
    measured = measure(recording, "photodiode", "Aux")
    figures = measured.to_json()
    assert (figures["found"], figures["missed"], figures["lost"]) == (15, 3, 2)
    assert [figures[key] for key in ("min_ms", "max_ms")] == pytest.approx([20, 50], abs=0.4)
    assert figures["drift_ms"] == pytest.approx(30, abs=2)
    jitter, drift, misses = measured.warnings()
    assert "jitter" in jitter and "drifted by +" in drift and "missed 3 of 18" in misses
