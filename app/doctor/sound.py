"""The sound output and the speech engine. Nothing is played."""

from collections.abc import Iterator
from pathlib import Path

from app.doctor.findings import Finding, here


def check(_study: Path | None) -> Iterator[Finding]:
    """Both are warnings at worst, since many protocols are silent."""
    yield _output()
    yield _speech()


def _output() -> Finding:
    from stimuli.sound import REMEDY, device_problem

    if not (problem := device_problem()):
        return Finding("Sound", "ok", "The default output opens. Check its volume by ear.")
    where = here(
        "PipeWire or PulseAudio must be running, and libportaudio2 installed.",
        "See Settings > System > Sound.",
        "See System Settings > Sound.",
    )
    text = f"{problem.removesuffix(REMEDY).strip()} Tones, speech and sounds cannot be played."
    return Finding("Sound", "warning", text, f"{REMEDY} {where}")


def _speech() -> Finding:
    try:
        from protocols.interaction.steps import Speech
        from stimuli.speech import duration_s

        seconds = duration_s(Speech("One, two, three"))
    except Exception as error:  # The library may be missing, blocked or without its voices.
        remedy = "Install StressLab again, in a folder with a short path of plain letters."
        return Finding("Speech", "warning", f"The speech engine does not work: {error}", remedy)
    return Finding("Speech", "ok", f"The speech engine made {seconds:.1f} s of speech.")
