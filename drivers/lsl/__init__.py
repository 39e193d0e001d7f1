"""Lab Streaming Layer: streams in, and markers and the stress index out."""

import renamed

__getattr__ = renamed.forwarder(__name__)
