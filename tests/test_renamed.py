"""Programs that import a module by the name that it had in a release keep working."""

import subprocess
import sys
from importlib import import_module

import pytest

from renamed.table import MODULES


def test_every_released_name_gives_the_same_classes_and_functions():
    for old, new in MODULES.items():
        own = {
            name: value
            for name, value in vars(import_module(new)).items()
            if getattr(value, "__module__", None) == new
        }
        module = import_module(old)
        assert {name: getattr(module, name) for name in own} == own, old


def test_a_fresh_program_can_begin_with_a_released_name(tmp_path):
    program = (
        "from protocols.document import Document\n"
        "from drivers.lsl import LslDriver\n"
        "import drivers.lsl_clock\n"
        "from analysis import tasks\n"
        "print(drivers.lsl_clock.__name__, 'rest-vs-task' in tasks.builtin_tasks())"
    )
    said = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert said.split() == ["drivers.lsl.clock", "True"]


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError):
        import_module("drivers.lsl_nothing")
    with pytest.raises(ImportError):
        from drivers.lsl import Nothing  # noqa: F401
