"""The commands of `stresslab`, each loaded when it is asked for."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from app.commands.output import explained

_COMMANDS = {
    "demo": "sessions.demo",
    "run": "sessions.run",
    "record": "sessions.record",
    "resume": "study.resume",
    "study": "study.study",
    "info": "files.info",
    "check": "files.check",
    "body": "body.body",
    "recover": "files.recover",
    "import": "files.import_",
    "attach": "attach.attach",
    "export": "exports.export",
    "summarize": "summarize.summarize",
    "analyze": "analyze.analyze",
    "train": "models.train",
    "predict": "models.predict",
    "protocol": "protocol.commands",
    "devices": "devices.devices",
    "doctor": "doctor.doctor",
    "timing-test": "timing.timing_test",
    "manual": "manual.manual",
}
"""Each command's function, or group of them, in `app.commands`."""


@contextmanager
def _importing() -> Iterator[None]:
    """What imports make lasts anyway, and is slow to search for garbage."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


class _Commands(TyperGroup):
    """Imports a command when it is asked for, so that none waits for the others' libraries."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        # A mistyped name is answered with the nearest of all that are loaded.
        for name in [cmd_name] if cmd_name in _COMMANDS else _COMMANDS:
            if name not in self.commands:
                self.add_command(_load(name), name)
        return self.commands.get(cmd_name)


def _load(name: str) -> Any:
    module, attribute = _COMMANDS[name].split(".")
    with _importing():
        found = getattr(import_module(f"app.commands.{module}"), attribute)
    if isinstance(found, typer.Typer):
        return typer.main.get_group(found)
    single = typer.Typer(add_completion=False, rich_markup_mode=None)
    single.command(name)(explained(found))
    return typer.main.get_command(single)


cli = typer.Typer(
    cls=_Commands,
    help="Run, record and check EEG stress studies. With no command, the console opens.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@cli.callback(invoke_without_command=True)
@explained
def _console(
    context: typer.Context,
    device: Annotated[str | None, typer.Option(help="Open the console on this headset.")] = None,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if version:
        from importlib import metadata

        print(f"StressLab {metadata.version('stresslab')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        with _importing():
            from app.display import require_screen

            require_screen()
            from app.console.main import open_console

        raise typer.Exit(open_console(device))
