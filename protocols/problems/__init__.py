"""Making problems, and marking their answers."""

import renamed

__getattr__ = renamed.forwarder(__name__)
