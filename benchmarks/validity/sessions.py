"""The session check's interval and p, and the interval behind the timing test's drift warning."""

from collections.abc import Iterable, Iterator

import numpy as np

from analysis.check import check
from analysis.equipment.timing import measure
from analysis.spectrum import Floats
from benchmarks.validity import DATA, Rates
from benchmarks.validity.scores import summary
from tests.analysis.sessions import eegmat, looped, matt, noise, session
from tests.analysis.test_timing import TRIALS, sensed


def checked(signals: Iterable[Floats], rate_hz: int, blocks: list, effect: bool) -> Rates:
    """With an effect, the true score is taken as the sessions' mean."""
    results = (check(session(data, blocks, rate_hz)).classification.score for data in signals)
    found = np.array([(s.balanced_accuracy, *s.ci95, s.p_value) for s in results if s])
    truths = np.full(0 if effect else len(found), 0.5)
    return {"sessions": len(found)} | summary(found, truths, 0.5)


def on_noise(rest_s: int, task_s: int, gain: float, seeds: range) -> Rates:
    """Autocorrelated noise, of which one channel is `gain` times as strong in the task."""

    def signal(seed: int) -> Floats:
        data = noise(rest_s + task_s, 4, 128, seed)
        data[128 * rest_s :, 0] *= gain
        return data

    return checked(map(signal, seeds), 128, [("rest", rest_s, {}), ("task", task_s, {})], gain != 1)


def drift(drift_s: float, seeds: range) -> Rates:
    """Flashes with 2 ms of jitter, whose delay grows by so much over the run."""
    held = []
    for seed in seeds:
        times_s = np.array(
            [mark.time for mark in sensed(np.full(TRIALS, np.nan), seed=seed).markers]
        )
        delays_s = np.random.default_rng([seed, 1]).normal(0.03, 0.002, TRIALS)
        delays_s += drift_s * (times_s - times_s[0]) / np.ptp(times_s)
        _, low_s, high_s = measure(sensed(delays_s, seed=seed), "photodiode", "Aux").drift_s()
        held.append(low_s <= drift_s <= high_s)
    return {"holds": float(np.mean(held))}


def rows(studies: int) -> Iterator[tuple[str, Rates]]:
    """Noise, and then eegmat."""
    for drift_s in (0, 0.01):
        yield f"timing, drift {drift_s} s", drift(drift_s, range(studies))
    for rest_s, task_s, gain in [(18, 72, 1), (60, 60, 1), (60, 60, 1.2)]:
        name = f"check, {rest_s} s and {task_s} s, gain {gain}"
        yield name, on_noise(rest_s, task_s, gain, range(studies))
    rests, split = sorted(DATA.glob("eegmat/*_1.edf")), [("rest", 18, {}), ("task", 42, {})]
    yield "rest against rest", checked((eegmat(p)[:30_000] for p in rests), 500, split, False)
    pairs = ((eegmat(p), eegmat(p.with_name(p.name.replace("_1.", "_2.")))) for p in rests)
    replays = (np.vstack([rest[:9000], looped(task, 36_000)]) for rest, task in pairs)
    yield "rest against arithmetic", checked(replays, 500, matt(18)[:5], True)
