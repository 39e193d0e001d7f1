"""Whether each further device was recorded whole, and had a signal. No fault here is fatal."""

from collections.abc import Iterator
from dataclasses import replace

from analysis.body.measuring import measure
from analysis.body.model import Span
from analysis.body.summary import Body
from analysis.check.signal import ASIDE_PHASES, KEPT_SHARE, origin, stretches
from analysis.check.stressor.physiology import sources_of
from analysis.check.wording import Finding, listed
from analysis.report.page import clock
from recording.model import Block, Recording, Stream

ALARM = "device/"
"""Begins the key of the recorder's alarm about a stream."""
_EDGE_S = 3.0
"""A stream may start this late and end this early: a strap sends only when the heart beats."""
_SPOILT_BLOCK_S = 10.0
_SENSES = {"ecg": "heart", "ibi": "heart", "hr": "heart", "ppg": "heart"}
_SENSES |= {"eda": "skin", "resp": "breathing"}
_REMEDY = "Check its battery, its range and its contact with the skin."


def further_findings(recording: Recording, body: Body | None = None) -> dict[str, list[Finding]]:
    """By the key of the alarm that says the same. `body`, if unreviewed, spares measuring twice."""
    found = {}
    for name, stream in recording.streams.items():
        faults = list(_faults(recording, name, stream, body))
        title = f"{stream.device.name} ({name})"
        found[ALARM + name] = [(False, f"{title}: {'; '.join(faults)}. {_REMEDY}")] * bool(faults)
        if stated_hz := stream.device.stated_rate_hz:
            text = f"{title} stated a rate of {stated_hz:g} Hz, but sent "
            text += f"{stream.device.rate_hz:.4g} Hz. Correct the sender's rate."
            found[f"{ALARM}{name}/rate"] = [(False, text)]
        found[f"{ALARM}{name}/warnings"] = [
            (False, f"On connecting {title}: {text}") for text in stream.device.warnings
        ]
    return found


def _faults(recording: Recording, name: str, stream: Stream, body: Body | None) -> Iterator[str]:
    if not len(stream.time):
        yield "it sent no samples"
        return
    blocks, zero = stretches(recording), origin(recording)
    counted = [b for b in blocks if b.phase not in (*ASIDE_PHASES, "practice")] or blocks
    breaks = [block for block in blocks if block.phase == "break"]
    gaps = [g for g in stream.gaps if not any(b.start < g.start < g.end < b.end for b in breaks)]
    holes = [(gap.start, gap.end) for gap in gaps]
    if gaps:
        count = "a dropout of" if len(gaps) == 1 else f"{len(gaps)} dropouts, totalling"
        times = listed([clock(gap.start - zero) for gap in gaps])
        yield f"its signal has {count} {sum(end - start for start, end in holes):.2f} s, at {times}"
    first, last = float(stream.time[0]), float(stream.time[-1])
    edge_s = _EDGE_S + (1 / stream.device.rate_hz if stream.device.rate_hz else 0)
    if counted and first > counted[0].start + edge_s:
        holes.append((counted[0].start, first))
        yield f"it starts only at {clock(first - zero)}"
    if counted and last < counted[-1].end - edge_s:
        holes.append((last, counted[-1].end))
        yield f"it was lost at {clock(last - zero)}"
    senses = {_SENSES[c.type] for c in stream.device.channels if c.type in _SENSES}
    known = {sense for sense, s in sources_of(body).items() if s.stream == name} if body else set()
    if body is None or senses - known:
        # By itself, since a better sensor of its kind would hide it.
        bare = recording.device.model_copy(update={"channels": ()})
        body = measure(replace(recording, device=bare, streams={name: stream}))
    for sense in sorted(senses):
        if sense in body.problems:
            yield body.problems[sense]
        elif poor := _poor_blocks(body, sense, counted, holes):
            yield f"much of its {sense} signal is unusable in {listed(poor)}"


def _poor_blocks(body: Body, sense: str, blocks: list[Block], holes: list[Span]) -> list[str]:
    """What is missing has been said, so only the time with samples is judged."""
    poor = []
    for block in blocks:
        length_s = block.end - block.start
        sent_s = length_s - sum(max(min(b, block.end) - max(a, block.start), 0) for a, b in holes)
        share = getattr(body.over(block.start, block.end), f"{sense}_usable_share")
        if share is not None and sent_s - share * length_s > max(
            (1 - KEPT_SHARE) * sent_s, _SPOILT_BLOCK_S
        ):
            poor.append(block.name)
    return poor
