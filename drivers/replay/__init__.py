"""Recorded files, played as a headset."""

import renamed

__getattr__ = renamed.forwarder(__name__)
