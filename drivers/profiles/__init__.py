"""Device profiles: a headset as one lab uses it."""

import renamed

__getattr__ = renamed.forwarder(__name__)
