"""StressLab from a script or a notebook: seven verbs, whose results give data frames.

    import stresslab

    epochs = stresslab.read("P01.h5").epochs("screen/stimulus")
    blocks = stresslab.summarize("study").blocks

The verbs are read, check, body, open_study, summarize, analyze and export. Each does what the
command of that name does, but writes nothing until it is told where to.
"""

from importlib import metadata

import lazy_loader

from stresslab.shadows import refuse_shadows

refuse_shadows()

__version__ = metadata.version("stresslab")

# Lazy, since pandas, MNE and scikit-learn take seconds to import, and no verb needs them all.
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    # A notebook may have changed its folder since.
    if name in __all__:
        refuse_shadows()
    return _load(name)
