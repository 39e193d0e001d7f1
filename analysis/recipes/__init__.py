"""Recipes: YAML files of shared steps, and the tasks and epochs that they ask for."""

import lazy_loader

# Lazy, since the steps that a recipe names are themselves told their task and epochs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
