"""Noticing that a sender's stamps part from the times at which its samples arrive."""

from collections import deque
from typing import NamedTuple

import numpy as np

from recording.model import Marker
from recording.timebase.stamps import Floats

ALARM = "alarm/stamps"
ALARM_END = "alarm_end/stamps"

_WINDOW_S = 10
_CALM_S = 30
# Less than a Muse packet, and more than a steady connection's least delay moves by.
_TOLERANCE_S = 0.04
_NOISE_MARGIN = 4.0
# No sender is this slow or this unsteady, so stamps that are wild from the start set no standard.
_MOST_DELAY_S = 5.0
# A little over what the recorder calls a wrong rate, so that no stream escapes both.
_WRONG_RATE = 0.012


class _Arrival(NamedTuple):
    delay_s: float
    time: float
    samples: int
    """How many had come by then."""


class WanderWatch:
    """Follows the least delay, from stamp to arrival, in each second in which samples came.

    Bursts, a backlog and a stalled reader delay most samples, but the newest of some burst still
    comes promptly. So with honest stamps the least delay stays where it was at first.
    """

    def __init__(self, rate_hz: float, replaced: bool) -> None:
        """`replaced` says that arrival times are recorded in place of the stamps."""
        self._rate_hz, self._replaced = rate_hz, replaced
        self._samples = 0
        self._second: list[_Arrival] = []
        self._first: list[_Arrival] = []
        self._recent: deque[_Arrival] = deque(maxlen=_WINDOW_S)
        self._calm_s = 0
        self._alarmed = self._wrong_rate = False

    def see(self, samples: int, delay_s: float, now: float) -> Marker | None:
        """Take note of samples that arrived together. Returns the alarm's start or end."""
        news = None
        if self._second and now - self._second[0].time >= 1:
            least, self._second = min(self._second), []
            news = None if self._wrong_rate else self._judge(least, now)
        self._samples += samples
        self._second.append(_Arrival(delay_s, now, self._samples))
        return news

    def _judge(self, least: _Arrival, now: float) -> Marker | None:
        self._recent.append(least)
        if len(self._first) < _WINDOW_S:
            self._first.append(least)
            return None
        ahead_s, tolerance_s = self._ahead_s()
        if abs(ahead_s) > tolerance_s and not self._alarmed:
            if self._slips_by_its_rate():
                self._wrong_rate = True  # The recorder names and mends that, for any driver.
                return None
            self._alarmed, self._calm_s = True, 0
            return Marker(now, ALARM, {"text": self._text(ahead_s)})
        self._calm_s = self._calm_s + 1 if abs(ahead_s) < _TOLERANCE_S / 2 else 0
        if self._alarmed and self._calm_s >= _CALM_S:
            self._alarmed = False
            return Marker(now, ALARM_END)
        return None

    def _ahead_s(self) -> tuple[float, float]:
        """How far the stamps have surely moved forward, and how far chance could take that."""
        first, recent = np.array(self._first)[:, 0], np.array(self._recent)[:, 0]
        noise_s = _NOISE_MARGIN * max(_scatter(first), _scatter(recent))
        tolerance_s = _TOLERANCE_S + min(noise_s, _MOST_DELAY_S)
        # No sample arrives before it is taken, whatever the first seconds showed.
        first = first.clip(0, _MOST_DELAY_S)
        ahead_s = float(first.min() - np.median(recent))
        if ahead_s > 0:
            return ahead_s, tolerance_s
        if not self._alarmed and recent[-1] < np.median(recent) - _TOLERANCE_S:
            return 0.0, tolerance_s  # A backlog that is being made up.
        return min(float(np.median(first) - recent.min()), 0.0), tolerance_s

    def _slips_by_its_rate(self) -> bool:
        """Whether stamps are counted out at a rate that is not kept, and so slip every second."""
        first, last = self._first[0], self._recent[-1]
        rate_hz = (last.samples - first.samples) / (last.time - first.time)
        slip = 1 - rate_hz / self._rate_hz
        if self._replaced or abs(slip) < _WRONG_RATE:
            return False
        seconds = np.array(sorted({*self._first, *self._recent}, key=lambda least: least.time))
        slips = np.diff(seconds[:, 0]) / np.diff(seconds[:, 1])
        return bool(np.mean(np.abs(slips / slip - 1) < 0.6) >= 0.7)

    def _text(self, ahead_s: float) -> str:
        cause = (
            f"The stream's time stamps have moved at least {min(abs(ahead_s), 60):.2f} s "
            f"{'ahead of' if ahead_s > 0 else 'behind'} the arrival of its samples, as happens "
            "when a sender loses some. "
        )
        if self._replaced:
            return cause + (
                "The samples are timed by their arrival instead. Bring the headset closer to its "
                "receiver, and restart the sender."
            )
        return cause + (
            "Markers may be off by that much or more. Bring the headset closer to its receiver, "
            "restart the sender, and connect again with ,stamps=replace in the spec."
        )


def _scatter(delays: Floats) -> float:
    """How much the delay usually changes from second to second, apart from any trend."""
    steps = np.diff(delays)
    return float(np.median(np.abs(steps - np.median(steps))))
