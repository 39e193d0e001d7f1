"""The session file: its model, its crash-safe writer, and its readers."""

import renamed
from recording.errors import RecordingError
from recording.formats import read
from recording.formats.facts import Facts, MissingFactsError
from recording.model import Recording

__all__ = ["Facts", "MissingFactsError", "Recording", "RecordingError", "read"]

renamed.install()
