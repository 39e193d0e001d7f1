import subprocess
import sys

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.signal import welch

from analysis.body import Body, Source, measure
from analysis.body.correction import corrected_beats
from analysis.body.live import LiveSensor
from analysis.signals.review import Review
from benchmarks.heart import f1
from drivers.sim.synthetic_body import SyntheticBody, body_streams
from recording.model import Channel, Gap, Marker, Stream
from tests.analysis.body.signals import ORIGIN, beat_times, coloured, ecg, measured, recorded

BEATS = beat_times(90)
LEAD = ecg(BEATS, 90, 250)
TIME = np.arange(len(LEAD)) / 250


def from_times(beats, kind="ecg"):
    found = corrected_beats(Source(kind, ("x",)), beats, np.diff(beats, prepend=np.nan))
    return Body(0, beats[-1] + 1, beats=found)


def spans_any(body, start_s, end_s):
    return any(a < ORIGIN + end_s and b > ORIGIN + start_s for a, b in body.beats.usable)


@pytest.mark.parametrize("rate", [100, 130, 500, 2048])
@pytest.mark.parametrize(("gain", "mains_hz"), [(1e-3, 50), (-800, 60)])
def test_beats_are_timed_to_2_ms_at_any_rate_size_and_sign(rate, gain, mains_hz):
    time = np.arange(90 * rate) / rate
    rest = np.sin(2 * np.pi * mains_hz * time + 1) + 2 * np.sin(2 * np.pi * 0.2 * time) + 30
    found = measured(gain * (ecg(BEATS, 90, rate) + rest), rate).beats.time - ORIGIN
    assert found == pytest.approx(BEATS, abs=0.002)


@pytest.mark.parametrize("bpm", [32, 50, 120, 200])
def test_a_t_wave_as_tall_as_the_r_is_no_beat(bpm):
    beats = beat_times(60, bpm)
    body = measured(ecg(beats, 60, 250, t_wave=1.0 if bpm < 100 else 0.4), 250)
    assert f1(body.beats.time - ORIGIN, beats) == 1


@pytest.mark.parametrize("seed", range(3))
def test_a_wholly_irregular_heart_keeps_its_beats(seed):
    beats = np.cumsum(np.maximum(0.65 * np.random.default_rng(seed).lognormal(0, 0.35, 300), 0.3))
    body = measured(ecg(beats, beats[-1] + 1, 250), 250)
    assert f1(body.beats.time - ORIGIN, beats) > 0.995


def test_leads_stand_in_for_each_other():
    noise = coloured(len(LEAD), 1)
    leads = [np.where(TIME < 45, LEAD, noise), np.where(TIME > 40, -LEAD, 0), noise[::-1]]
    assert f1(measured(leads, 250).beats.time - ORIGIN, BEATS) == 1


@pytest.mark.parametrize("fault", [np.nan, np.inf, 0, 5, coloured(len(LEAD), 1)])
def test_no_interval_spans_a_lost_stretch(fault):
    body = measured(np.where((TIME > 30) & (TIME < 50), fault, LEAD), 250)
    assert not spans_any(body, 31, 49)
    assert not any(abs(body.beats.time - ORIGIN - 40) < 7)
    assert body.overall().heart_rate_bpm == pytest.approx(70, abs=0.5)
    assert 0.65 < body.overall().heart_usable_share < 0.78
    assert body.over(ORIGIN + 32, ORIGIN + 48).heart_rate_bpm is None


@pytest.mark.parametrize("lost_s", [0.004, 0.1, 1.5, 20])
def test_no_interval_spans_a_gap(lost_s):
    first, stop = 7600, 7600 + round(250 * lost_s)
    time = ORIGIN + np.delete(TIME, np.s_[first:stop])
    gaps = [Gap(time[first - 1], time[first], first, "lost")]
    body = measured(np.delete(LEAD, np.s_[first:stop]), 250, time=time, gaps=gaps)
    assert not spans_any(body, TIME[first - 1], TIME[stop])
    assert np.abs(body.beats.time[:, None] - ORIGIN - BEATS).min(axis=1).max() < 0.003
    assert len(body.beats.time) >= len(BEATS) - lost_s * 1.2 - 2


def test_no_interval_spans_a_replays_seam_or_a_marked_stretch():
    recording = recorded(LEAD, 250, markers=[Marker(ORIGIN + 20, "replay/end")])
    body = measure(recording, Review(bad_stretches_s=[(60, 61)]))
    assert [spans_any(body, at, at + 0.01) for at in (20, 40, 60.5)] == [False, True, False]


def test_a_persons_corrections_are_applied():
    review = Review(removed_beats_s=[BEATS[10] + 0.05, BEATS[30]], added_beats_s=[BEATS[30] + 0.03])
    beats = measure(recorded(LEAD, 250), review).beats
    expected = np.delete(BEATS + 0.03 * (np.arange(len(BEATS)) == 30), 10)
    assert beats.time - ORIGIN == pytest.approx(expected, abs=0.002)
    assert beats.interval_s[1:] == pytest.approx(np.diff(expected), abs=0.003)
    assert (beats.added, beats.removed) == (1, 2)


def test_missed_extra_and_ectopic_beats_are_corrected_and_counted():
    beats = beat_times(300)
    clean = from_times(beats).overall()
    beats[[50, 120]] -= 0.25
    faulty = np.sort([*np.delete(beats, [80, 200]), beats[150] + 0.3, beats[250] + 0.5])
    mended = from_times(faulty).overall()
    assert clean.corrected_share == 0
    assert mended.corrected_share * (len(faulty) - 1) == pytest.approx(10)
    assert mended.heart_rate_bpm == pytest.approx(clean.heart_rate_bpm)
    for name in ("rmssd_ms", "sdnn_ms", "hf_ms2"):
        assert getattr(mended, name) == pytest.approx(getattr(clean, name), rel=0.1)


def test_bigeminy_has_a_rate_and_no_variability():
    measures = from_times(np.cumsum(np.tile([0.55, 1.05], 100))).overall()
    assert measures.heart_rate_bpm == pytest.approx(75, abs=0.5)
    assert measures.rmssd_ms is None
    assert "ectopic" in measures.reasons["rmssd_ms"]


def test_hf_is_the_power_of_a_known_swing_and_agrees_with_welch():
    swing_ms = 0.04 * 60_000 / 70
    assert from_times(beat_times(300)).overall().hf_ms2 == pytest.approx(swing_ms**2 / 2, rel=0.03)
    beats = np.cumsum(0.7 + 0.03 * coloured(900, 1))
    even = CubicSpline(beats[1:], 1000 * np.diff(beats))(np.arange(beats[1], beats[-1], 0.25))
    hz, density = welch(even, 4, nperseg=256, nfft=4096)
    reference = density[(hz >= 0.15) & (hz < 0.4)].sum() * hz[1]
    assert from_times(beats).overall().hf_ms2 == pytest.approx(reference, rel=0.07)


def test_each_measure_waits_for_enough_signal_and_a_pulse_gives_no_hrv():
    body, names = from_times(beat_times(200)), ("heart_rate_bpm", "rmssd_ms", "hf_ms2", "sdnn_ms")
    rows = [body.over(0, seconds).row() for seconds in (3, 30, 60, 120)]
    assert [sum(row[name] is not None for name in names) for row in rows] == [0, 1, 3, 4]
    pulse = from_times(beat_times(200), "ppg").overall()
    assert (pulse.rmssd_ms, pulse.pulse_rmssd_ms) == (None, body.overall().rmssd_ms)


def test_a_paused_block_is_one_row_without_its_pause():
    labels = {0: "block_start/a", 20: "pause", 30: "resume", 60: "block_end/a", 61: "block_start/b"}
    markers = [Marker(ORIGIN + at, label) for at, label in labels.items()]
    rows = measured(LEAD, 250, markers=markers).by_block()
    assert [(block.name, round(row.duration_s)) for block, row in rows] == [("a", 50), ("b", 29)]


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("per_second", [1, 1000])
def test_a_strap_gives_its_own_intervals(batched, per_second):
    sent = np.delete(np.arange(1, len(BEATS)), np.s_[40:45])
    stamps = ORIGIN + (np.ceil(BEATS[sent]) if batched else BEATS[sent])
    strap = recorded(per_second * np.diff(BEATS)[sent - 1], 0, "ibi", time=stamps)
    streams = {"strap": Stream(strap.device, strap.data, stamps, stamps)}
    body = measured(coloured(len(LEAD), 1), 250, streams=streams)
    assert (body.beats.source.stream, body.notes) == ("strap", ["ecg0: no heartbeat found."])
    assert body.overall().rmssd_ms == pytest.approx(from_times(BEATS).overall().rmssd_ms, rel=0.02)
    assert len(body.beats.usable) == 2
    assert (np.diff(body.beats.time) > 0).all()


def test_a_straps_own_rate_gives_no_beats():
    body = measured(np.r_[np.full(30, 80), np.zeros(30)], 1, "hr")
    row = body.overall()
    assert (body.beats, row.heart_rate_bpm, row.heart_usable_share) == (None, 80, 0.5)


@pytest.mark.parametrize("kind", ["ecg", "ppg", "ibi", "eda", "resp"])
def test_the_live_value_follows_the_simulated_body(kind):
    body = SyntheticBody(1)
    stream = body_streams(body, 50, ORIGIN, [kind])[kind]
    sensor = LiveSensor(stream.device.channels[0], stream.device.rate_hz)
    assert sensor.status().waiting
    for part in np.array_split(np.arange(len(stream.time)), 40):
        sensor.push(stream.data[part, 0], np.full(len(part), stream.time[part[-1]]))
        status = sensor.status()
    truth = {"eda": stream.data[-1, 0], "resp": 60 / np.diff(body.breaths_s).mean()}
    assert status.has_signal
    assert status.value == pytest.approx(
        truth.get(kind, 60 / np.diff(body.beats_s).mean()), rel=0.1
    )


def test_a_lead_that_comes_off_is_soon_without_signal():
    sensor, seen = LiveSensor(Channel(name="ECG", type="ecg"), 250), []
    lead = np.where(TIME < 30, LEAD, 0.3 * coloured(len(LEAD), 1))
    for values, time in zip(lead.reshape(90, -1), TIME.reshape(90, -1), strict=True):
        sensor.push(values, time)
        seen.append(sensor.status().has_signal)
    assert all(seen[8:30])
    assert not any(seen[37:])


def test_no_slow_library_is_loaded():
    code = "import sys, analysis.body.live; print({'scipy', 'pandas', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
