"""Programs written against a release find the same names, parameters, commands and flags."""

import inspect
import re
from pathlib import Path
from pkgutil import resolve_name

import pytest
import typer
from scipy.stats import binomtest

from app.cli import cli

SURFACE = Path(__file__).with_name("released_surface.txt").read_text(encoding="utf-8")
LINES = [line for line in SURFACE.splitlines() if not line.startswith("#")]


def call_fault(function, words):
    """Why a call that was right for these parameters is no longer."""
    signature = inspect.signature(function)
    now = [one for one in signature.parameters.values() if one.name != "self"]
    placed = [word.rstrip("=") for word in words[: [*words, "*"].index("*")]]
    if [one.name for one in now if one.kind <= one.POSITIONAL_OR_KEYWORD][: len(placed)] != placed:
        return "the order has changed"
    every = [word.rstrip("=") for word in words if word != "*"]
    if gone := set(every) - {one.name for one in now}:
        return f"{min(gone)} is gone"
    try:
        signature.replace(parameters=now).bind(**dict.fromkeys(set(every) & set(words)))
    except TypeError as error:
        return str(error)
    return ""


def has(owner, name):
    """Fields, and what `__init__` sets, are no attributes of a class itself."""
    if hasattr(owner, name):
        return True
    return inspect.isclass(owner) and any(
        name in inspect.get_annotations(base)
        or re.search(rf"\bself\.{name}\b", inspect.getsource(base))
        for base in owner.__mro__
        if base.__module__ != "builtins"
    )


def test_every_released_call_is_still_taken():
    calls = [line.rstrip(")").split("(") for line in LINES if "(" in line]
    faults = {name: call_fault(resolve_name(name), words.split()) for name, words in calls}
    assert len(faults) > 100
    assert {name: fault for name, fault in faults.items() if fault} == {}


def test_every_released_attribute_is_still_there():
    rows = [line.split() for line in LINES if "(" not in line and not line.startswith("stresslab")]
    assert len(rows) > 20
    assert [(of, n) for of, *names in rows for n in names if not has(resolve_name(of), n)] == []


def test_every_released_command_takes_its_flags():
    rows = [line.split()[1:] for line in LINES if line.startswith("stresslab")]
    assert len(rows) > 20
    for words in rows:
        command, flags = typer.main.get_command(cli), {w for w in words if w.startswith("-")}
        for name in words[: len(words) - len(flags)]:
            command = command.get_command(None, name)
        assert flags <= {flag for one in command.params for flag in one.opts + one.secondary_opts}


def test_a_break_would_be_noticed():
    released = ["path", "facts="]
    assert not call_fault(lambda path, facts=1, more=1: 0, released)
    for changed in (
        lambda file, facts=1: 0,
        lambda path, facts: 0,
        lambda path, more=1, facts=1: 0,
        lambda path, facts=1, *, more: 0,
    ):
        assert call_fault(changed, released)


def test_the_first_releases_interval_gives_its_values():
    wilson_interval = resolve_name("analysis.validation:wilson_interval")
    wanted = binomtest(30, 40).proportion_ci(method="wilson")
    assert wilson_interval(0.75, [20, 20]) == pytest.approx(tuple(wanted), abs=1e-4)
