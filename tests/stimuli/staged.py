"""A run in a real window, in its own process: events out and commands in, as JSON lines."""

import dataclasses
import json
import queue
import subprocess
import sys
import threading
from pathlib import Path


def xdotool(*arguments):
    return subprocess.run(
        ["xdotool", *arguments], check=True, capture_output=True, text=True
    ).stdout


class Staged:
    def __init__(self, text=None, **options):
        self.process = subprocess.Popen(
            [sys.executable, "-m", __name__],
            cwd=Path(__file__).parents[2],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.events = []
        if text:
            self.start(text, **options)

    def start(self, text, **options):
        """Begin a run, or another once the last has returned, which saves loading PsychoPy."""
        self.events = []
        options = {"protocol_text": text, "seed": 1, "folder": "."} | options
        self.command(json.dumps(options, default=str))

    def until(self, **wanted):
        for line in self.process.stdout:
            if line.startswith("{"):
                self.events.append(json.loads(line))
                if wanted.items() <= self.events[-1].items():
                    return self.events[-1]
        seen = [event.get("label") or event.get("text") for event in self.events]
        raise AssertionError(f"The run ended without {wanted}: {list(filter(None, seen))}")

    def marks(self, *prefixes):
        return [
            e for e in self.events if e["kind"] == "Mark" and e["label"].startswith(prefixes or "")
        ]

    def command(self, command):
        print(command, file=self.process.stdin, flush=True)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.close()

    def close(self):
        self.process.kill()
        self.process.communicate()


class PrintingLink:
    def __init__(self):
        self.lines = queue.SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        for line in sys.stdin:
            self.lines.put(line)
        self.lines.put("")

    def send(self, event):
        fields = {"kind": type(event).__name__} | dataclasses.asdict(event)
        print(json.dumps(fields, default=str), flush=True)

    def commands(self):
        from protocols.interaction.events import Command

        return [Command(self.lines.get().strip()) for _ in range(self.lines.qsize())]


def report_network(event, arguments):
    if event == "socket.getaddrinfo" or (
        event == "socket.connect" and isinstance(arguments[1], tuple)
    ):
        print(json.dumps({"kind": "Network"}), flush=True)
        raise OSError("no network")


if __name__ == "__main__":
    sys.addaudithook(report_network)
    from protocols.blocks import BLOCK_TYPES
    from stimuli.link import Presentation, StimulusError
    from stimuli.presenter import present
    from tests.stimuli.scenes import Scene

    BLOCK_TYPES["scene"] = Scene

    link = PrintingLink()
    while line := link.lines.get():
        options = json.loads(line)
        try:
            present(Presentation(**options | {"folder": Path(options["folder"])}), link)
        except StimulusError as error:
            print(json.dumps({"kind": "Error", "text": str(error)}), flush=True)
        print(json.dumps({"kind": "Returned"}), flush=True)
