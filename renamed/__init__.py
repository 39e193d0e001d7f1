"""Keeps the released names of moved modules importable. Our own code uses the present ones."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from renamed.table import MODULES

__all__: list[str] = []


class _Finder:
    """Comes last in `sys.meta_path`, so it is asked only for what no file provides."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MODULES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # The very same module, so that classes and patches are the same under both names.
        sys.modules[module.__name__] = import_module(MODULES[module.__name__])


_FINDER = _Finder()


def install() -> None:
    """Let `import` find the released names."""
    if _FINDER not in sys.meta_path:
        sys.meta_path.append(_FINDER)


def forwarder(package: str) -> Callable[[str], Any]:
    """The `__getattr__` of a package that has the name of a module which now lies inside it."""

    def forward(name: str) -> Any:
        if name.startswith("__") or find_spec(f"{package}.{name}"):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(MODULES[package]), name)

    return forward
