"""Whether this computer can show a protocol, found without opening a window."""

from protocols import ProtocolFile
from protocols.running.engine import Options
from stimuli import fonts
from stimuli.needs import needs_of
from stimuli.video import VideoFile
from stimuli.waves import decode

_ANY_RATE_HZ = 22_050


def check_media(file: ProtocolFile) -> None:
    """Raise `StimulusError` for a missing font or voice, or a file that cannot be decoded."""
    needs = needs_of(file.protocol, Options(seed=0, folder=file.folder))
    fonts.check(needs.text)
    for sound in needs.sounds:
        decode(sound, _ANY_RATE_HZ)
    for path in needs.videos:
        VideoFile(path)
