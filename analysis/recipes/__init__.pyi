from .files import builtin_names, load_recipe

__all__ = ["builtin_names", "load_recipe"]
