import mne
import numpy as np
import pytest
from scipy import signal as sp
from threadpoolctl import threadpool_limits

from analysis.cleaning.asr import Asr
from analysis.cleaning.base import clean
from analysis.cleaning.catalogue import CLEANING_STEPS
from analysis.cleaning.channels import BadChannels, Interpolate
from analysis.cleaning.components import recognise
from analysis.cleaning.filters import BandPass, Harmonic, Notch, Trim
from analysis.cleaning.ica import Ica
from analysis.cleaning.line_noise import LineNoise
from analysis.cleaning.reference import CommonAverage
from analysis.signals.review import Review
from analysis.signals.signal import Signal
from recording.model import Gap
from recording.studies import open_study
from tests.analysis.artefacts import NAMES, RATE_HZ, blinks, muscle, recorded, resting, spread
from tests.analysis.sessions import noise, session, sine

O1, FP1, T7 = map(NAMES.index, ("O1", "Fp1", "T7"))


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    with threadpool_limits(1, "blas"):
        yield


@pytest.fixture(scope="module")
def eeg(data):
    return resting(data)


def cleaned(samples, *steps, review=None, **more):
    return clean(Signal.of(recorded(samples, **more), review), steps)


def power(data, low_hz, high_hz, rate_hz=RATE_HZ):
    freqs_hz, density = sp.welch(data, rate_hz, nperseg=2 * rate_hz)
    return density[..., (freqs_hz >= low_hz) & (freqs_hz <= high_hz)].sum(axis=-1)


def with_gap(recording, sample):
    recording.time[sample:] += 1
    recording.gaps = [Gap(recording.time[sample - 1], recording.time[sample], sample, "lost")]
    return recording


def test_band_pass_agrees_with_mne(eeg):
    ours = cleaned(eeg, BandPass(low_hz=1, high_hz=20)).data
    design = {"order": 4, "ftype": "butter", "output": "sos"}
    theirs = mne.filter.filter_data(
        eeg.T, RATE_HZ, 1, 20, method="iir", iir_params=design, verbose="error"
    )
    np.testing.assert_allclose(ours[:, 4000:-4000], theirs[:, 4000:-4000], atol=1e-3)


def test_band_pass_is_capped_at_nyquist_and_refuses_a_reversed_band():
    samples = noise(20, 2, 128) + 4200 + sine(20, 55, 10, 128)[:, None]
    signal = clean(Signal.of(session(samples, rate_hz=128)), [BandPass(high_hz=100)])
    assert signal.notes == ["The band-pass ends at half the sampling rate, 64 Hz."]
    assert abs(signal.data.mean()) < 1
    assert power(signal.data, 54, 56, 128) == pytest.approx(power(samples.T, 54, 56, 128), rel=0.01)
    with pytest.raises(ValueError, match="below high_hz"):
        BandPass(low_hz=30, high_hz=4)


def test_trim_keeps_a_transient_out_of_later_filters():
    samples = noise(20)
    samples[:200] += 3000
    signal = clean(Signal.of(session(samples)), [Trim(), BandPass()])
    assert signal.segments == [slice(200, 4975)]
    assert np.flatnonzero(signal.usable)[[0, -1]].tolist() == [200, 4974]
    assert np.abs(signal.data).max() < 70


@pytest.mark.parametrize("step", [Notch(), Harmonic(), LineNoise()], ids=lambda step: step.step)
@pytest.mark.parametrize(("count", "mains_hz"), [(19, 50.04), (2, 59.93)])
def test_mains_is_found_and_removed_and_alpha_stays(eeg, step, count, mains_hz):
    pure = eeg[:15000, :count] + noise(30, count, RATE_HZ) / 4
    time_s, rng = np.arange(len(pure))[:, None] / RATE_HZ, np.random.default_rng(0)
    turn = 2 * np.pi * mains_hz * time_s + rng.uniform(0, 1, count)
    hum = (np.sin(turn) + 0.3 * np.sin(2 * turn)) * rng.uniform(10, 30, count) * (1 + time_s / 30)
    signal = cleaned(pure + hum + 5000, step, names=NAMES[:count])
    assert not signal.notes
    for hz in (mains_hz, 2 * mains_hz):
        assert (power(signal.data, hz - 1, hz + 1) < power(hum.T, hz - 1, hz + 1) / 300).all()
    assert power(signal.data, 8, 13) == pytest.approx(power(pure.T, 8, 13), rel=0.03)


@pytest.mark.parametrize("step", [Harmonic(), LineNoise()], ids=lambda step: step.step)
def test_no_hole_is_left_beside_mains(step):
    pure = noise(60, 2)
    signal = clean(Signal.of(session(pure + sine(60, 50, 20)[:, None])), [step])
    assert (power(signal.data, 47, 53, 250) / power(pure.T, 47, 53, 250) > 0.6).all()


def test_zapline_itself_removes_a_line_that_the_channels_share(eeg, monkeypatch):
    monkeypatch.setattr("analysis.cleaning.line_noise._sinusoid", lambda row, *_: 0 * row)
    pure = eeg[:10000] + noise(20, 19, RATE_HZ) / 4
    hum = np.outer(sine(20, 50, 20, RATE_HZ), np.linspace(0.5, 1.5, 19))
    signal = cleaned(pure + hum, LineNoise())
    assert power(signal.data, 49, 51).sum() < power(hum.T, 49, 51).sum() / 300


@pytest.mark.parametrize(
    ("step", "rate_hz", "words"),
    [
        (LineNoise(), 250, "No mains noise"),
        (Notch(mains_hz=60), 100, "above half the sampling rate"),
        (CommonAverage(), 250, "at least 8 good channels"),
        (Ica(), 250, "at least 8 good channels"),
        (Ica(min_channels=4), 250, "20 s of usable signal"),
        (Asr(), 250, "15 s of clean signal"),
    ],
)
def test_what_the_data_cannot_support_is_skipped_in_words(step, rate_hz, words):
    samples = noise(10, 4, rate_hz)
    signal = clean(Signal.of(session(samples, rate_hz=rate_hz)), [step])
    assert len(signal.notes) == 1
    assert signal.notes[0].startswith(f"Skipped {step.step}: ") and words in signal.notes[0]
    np.testing.assert_array_equal(signal.data, samples.T)


@pytest.mark.parametrize(
    "step", [BandPass(), Notch(mains_hz=50), Harmonic(mains_hz=50), LineNoise(mains_hz=50)]
)
def test_nothing_crosses_a_gap(step):
    quiet = noise(20) + sine(20, 50, 10)[:, None]
    loud = quiet.copy()
    loud[:2500] = 50 * loud[:2500] + 9000
    one, other = (clean(Signal.of(with_gap(session(x), 2500)), [step]) for x in (quiet, loud))
    np.testing.assert_array_equal(one.data[:, 2500:], other.data[:, 2500:])
    assert not np.allclose(one.data[:, 2500:], quiet[2500:].T)


@pytest.mark.parametrize(
    ("count", "rate_hz", "seconds", "size"),
    [(1, 512, 3, 1), (8, 128, 24, 1), (4, 1000, 17, 1), (9, 250, 24, 0), (8, 250, 0.5, 1)],
)
def test_every_step_takes_any_montage(count, rate_hz, seconds, size):
    samples = size * (noise(seconds, count, rate_hz) + sine(seconds, 60, 9, rate_hz)[:, None])
    steps = [step() for step in CLEANING_STEPS]
    signal = cleaned(samples, *steps, names=[f"E{n}" for n in range(count)], rate_hz=rate_hz)
    assert np.isfinite(signal.data).all() and np.abs(signal.data).max() < 100
    assert len(signal.bad_channels) == (0 if size else count)
    assert all(step.describe().endswith(".") for step in steps)


def test_bad_channels_are_named_with_their_reasons_and_blinks_are_no_reason(eeg):
    samples, rng = eeg + blinks(len(eeg), every_s=1.1), np.random.default_rng(0)
    hiss = noise(50, 3, RATE_HZ, seed=5)
    samples[:, NAMES.index("C3")] = 12.5
    samples[:, NAMES.index("C4")] = 187_500
    samples[:, NAMES.index("P3")] = rng.normal(0, 600, len(eeg))
    samples[:, NAMES.index("P8")] += 5 * hiss[:, 0]
    samples[:, NAMES.index("T8")] = rng.normal(0, 25, len(eeg))
    assert set(cleaned(samples, BandPass(), BadChannels()).notes) == {
        "C3 is bad: flat.",
        "C4 is bad: railed.",
        "P3 is bad: in the air.",
        "P8 is bad: far larger than the others.",
        "T8 is bad: uncorrelated with the others.",
    }


def test_clean_recordings_keep_their_channels(data):
    for entry in open_study(data / "eegmat").entries[1:14:3]:
        assert not clean(Signal.of(entry.load()), [BadChannels()]).bad_channels


def test_average_and_interpolation_agree_with_mne(eeg):
    review = Review(bad_channels=["P3", "F4"])
    ours = cleaned(eeg[:2000], CommonAverage(), Interpolate(spare_frontal=False), review=review)
    raw = mne.io.RawArray(eeg[:2000].T, mne.create_info(NAMES, RATE_HZ, "eeg"), verbose="error")
    raw.set_montage("spherical_1005").info["bads"] = ["P3", "F4"]
    raw.set_eeg_reference(verbose="error")
    centre = mne.bem.fit_sphere_to_headshape(raw.info, units="m", verbose="error")[1]
    raw.interpolate_bads(origin=centre, verbose="error")
    np.testing.assert_allclose(ours.data, raw.get_data(), atol=0.01)
    assert not ours.bad_channels


def test_interpolation_says_what_stays_bad(eeg):
    review = Review(bad_channels=["P3", "F4", "Aux"])
    signal = cleaned(eeg[:2000], Interpolate(), review=review, names=[*NAMES[:-1], "Aux"])
    assert signal.bad_channels == ["F4", "Aux"]
    assert signal.notes == [
        "F4 stays bad: frontal channels are not interpolated.",
        "P3 was interpolated.",
        "Aux stays bad: its place on the head is unknown.",
    ]
    few = cleaned(eeg[:2000, 10:14], Interpolate(), review=review, names=NAMES[10:14])
    assert few.notes == ["P3 stays bad: interpolation needs 6 good scalp sites."]


def test_asr_repairs_bursts_of_rank_deficient_data_and_stops_at_a_gap(eeg):
    burst = np.zeros(len(eeg))
    for start in (5000, 14500):
        burst[start : start + 500] = 600 * sine(1, 5, 1, RATE_HZ) * np.hanning(500)
    planted = spread(burst, {"T7": 1, "C3": -0.7, "P7": 0.5})
    before, review = [BandPass(), CommonAverage(), Interpolate()], Review(bad_channels=["P4"])
    pure, dirty, repaired = (
        clean(Signal.of(with_gap(recorded(x), 15000), review), steps).data
        for x, steps in ((eeg, before), (eeg + planted, before), (eeg + planted, [*before, Asr()]))
    )
    hit = burst != 0
    assert ((repaired - pure)[:, hit] ** 2).sum() < ((dirty - pure)[:, hit] ** 2).sum() / 50
    assert power(repaired[O1], 8, 13) == pytest.approx(power(pure[O1], 8, 13), rel=0.05)
    np.testing.assert_allclose(repaired[:, 15000:15250], pure[:, 15000:15250], atol=1e-6)
    assert np.abs(repaired[np.arange(19) != NAMES.index("P4")].sum(axis=0)).max() < 1e-6


def test_asr_asks_for_a_band_pass(eeg):
    assert "put band-pass before it" in cleaned(eeg + 4000, Asr()).notes[0]


def test_ica_removes_blinks_and_muscle_and_a_person_overrules_it(eeg):
    before = [BandPass(), CommonAverage()]
    samples = eeg + blinks(len(eeg)) + muscle(len(eeg))
    pure, dirty, signal = (cleaned(x, *before) for x in (eeg, samples, samples))
    found = Ica().decompose(signal)
    assert len(found.components) == 18
    Ica().subtract(signal, found)
    assert signal.notes == ["ICA removed eye components.", "ICA removed muscle components."]
    for row, band in ((FP1, (1, 4)), (T7, (20, 45))):
        left, planted = (power((s.data - pure.data)[row], *band) for s in (signal, dirty))
        assert left < planted / 20
    assert power(signal.data[O1], 8, 13) == pytest.approx(power(pure.data[O1], 8, 13), rel=0.1)

    # The verdicts are recognised in another decomposition, with a channel fewer.
    eye = next(c for c in found.components if c.artefact == "eye")
    flipped = {name: -3 * weight for name, weight in eye.pattern.items()}
    unknown = {name: (-1.0) ** at for at, name in enumerate(NAMES)}
    review = Review(bad_channels=["Pz"], components=[(flipped, False), (unknown, True)])
    kept = cleaned(samples, *before, Ica(seed=7), review=review)
    assert power(kept.data[FP1], 1, 4) > 0.8 * power(dirty.data[FP1], 1, 4)
    assert kept.notes[-1].startswith("A reviewed ICA component was not found again")
    assert [recognise(c.pattern, found.components) for c in found.components] == list(range(18))


def test_ica_is_repeatable_and_leaves_a_local_beta_rhythm_alone():
    samples = noise(30, 8)
    samples[:, 4] += sine(30, 25, 30)
    signals = [clean(Signal.of(session(samples)), [BandPass()]) for _ in range(2)]
    one, other = (Ica().decompose(signal) for signal in signals)
    np.testing.assert_array_equal(one.unmixing, other.unmixing)
    assert "muscle" not in [component.artefact for component in one.components]
