"""The simulator: a headset, body sensors, and the signals that they send."""

import renamed

__getattr__ = renamed.forwarder(__name__)
