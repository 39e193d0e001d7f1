"""Made-up sessions with a simulated participant's heart, skin and breathing."""

from drivers.sim.synthetic_body import SyntheticBody, body_streams
from tests.analysis.sessions import matt, noise, session


def embodied(block_s=60, kinds=("ecg", "eda"), seed=0, responds=True, blocks=None, channels=2):
    """The body follows the phase only if it `responds`. Gives the recording and the truth."""
    blocks = blocks or matt(block_s)
    seconds = sum(length_s for _, length_s, _ in blocks)
    recording = session(noise(seconds, channels, seed=seed), blocks)
    body = SyntheticBody(seed)
    for block in recording.blocks if responds else ():
        body.follow(block.start - 1000, block.phase, "stress")
    recording.streams = body_streams(body, seconds, 1000.0, kinds)
    return recording, body
