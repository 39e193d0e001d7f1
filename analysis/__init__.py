"""Signal quality, features, validation and reports."""

import lazy_loader

import renamed

renamed.install()

# Lazy, so that the recorder can import the quality filters without matplotlib and the rest.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submodules=["check", "index", "spectrum"],
    submod_attrs={"errors": ["AnalysisError"], "study.run": ["analyze"]},
)
