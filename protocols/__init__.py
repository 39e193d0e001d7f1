"""Protocol files, the engine that runs them, and what a block type of your own is made from."""

import lazy_loader

import renamed

renamed.install()

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
