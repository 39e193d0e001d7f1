"""Choosing and connecting the headset."""

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QDialog

from app.console.context import Context
from app.console.controls import button, caption, choice, label, row, say
from app.console.files.replay import complete_replay
from app.console.headsets.doctor_dialog import DoctorDialog
from app.console.headsets.finder import Finder, FoundSource
from app.console.headsets.further import AddDevice, FurtherList
from app.console.headsets.profile_editor import ProfileEditor, describing, free_name
from app.console.headsets.profile_source import ProfileSource
from app.console.headsets.sources import SOURCES
from app.console.steps.page import Page
from app.session.messages import Connected, Failed, Update
from drivers.base import Found
from drivers.profiles.files import Profile, profiles
from recording.model import MICROVOLT, Device

_MOST_NAMED = 40


class HeadsetPage(Page):
    """The primary button connects what is chosen, and once that is connected goes on."""

    name = "Headset"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.finder, self.profiles = Finder(context), ProfileSource(context)
        self.sources = [self.profiles, *(make() for make in SOURCES)]
        self.sources.insert(-1, FoundSource(self.finder))
        self.kind = choice({source.title: None for source in self.sources})
        self.dialog: QDialog | None = None
        self._state, self._detail = label(), label(role="hint")
        self.warnings, self.channels = label(role="notice"), label()
        self._again = button("Re&connect", lambda: context.connect_headset(self.flow.spec))
        self._make = button("&Make a profile…", self._make_profile)
        self._make.setToolTip(
            "Rename channels, change their type or leave them out, and save that with the study."
        )
        self._asked: str | None = None
        self._asked_as = ""
        self._profile_file: Path | None = None
        self.add(self.finder, row(caption("S&ource", self.kind), self.kind), *self.sources)
        self.body.addSpacing(8)
        self.add(self._state, self.warnings, self._detail, self.channels)
        self.add(row(self._again, self._make))
        self.further = FurtherList(context)
        self.add(self.further)
        self.body.addStretch(1)
        add = button("Add a device…", self._add_device)
        self.add(row(add, button("Chec&k this computer…", self._examine)))
        self.kind.currentIndexChanged.connect(lambda _: context.changed.emit())
        for source in self.sources:
            source.edited.connect(context.changed)
        self.finder.picked.connect(self._pick)
        self.profiles.edit_wanted.connect(self._edit_profile)
        context.received.connect(self._receive)
        context.folder_chosen.connect(self._follow_study)

    def enter(self) -> None:
        self._asked = None
        self.profiles.reload()
        self.finder.search()
        self.kind.setFocus()

    def end(self) -> None:
        self.finder.end()
        if self.dialog is not None:
            self.dialog.done(0)

    def refresh(self) -> None:
        if self._asked != self.flow.spec:
            self._asked = self.flow.spec
            self._take(self.flow.spec)
            self._asked_as = self._chosen()
        for index, source in enumerate(self.sources):
            source.setVisible(index == self.kind.currentIndex())
        self.further.refresh()
        self.finder.mark(self._chosen())
        device = self.flow.device
        self._again.setVisible(device is not None and self._is_open())
        self._make.setVisible(device is not None and self._is_open() and not device.profile)
        say(self.warnings, "\n".join(device.warnings) if device else "")
        say(self.channels, _channels(device) if device else "")
        if device is None:
            say(self._state, "" if self.flow.connecting else "Not connected", "bad")
            say(self._detail, "")
            return
        if not device.channels:
            self._again.hide()
            self._make.hide()
            say(self._state, "Ready, with no headset", "good" if self._is_open() else "heading")
            say(self._detail, "")
            return
        if "signal" in self.flow.holds:
            say(self._state, f"No signal from {device.name}", "bad")
        elif self._is_open():
            say(self._state, f"Connected: {device.name}", "good")
        else:
            say(self._state, f"Still connected: {device.name}", "heading")
        made_up = "" if device.kind == "real" else f" Recordings will say: {device.kind} EEG."
        say(self._detail, f"{len(device.channels)} channels at {device.rate_hz:g} Hz.{made_up}")

    def action(self) -> str:
        return super().action() if self._is_open() else "Co&nnect"

    def problem(self) -> str:
        if self._is_open():
            return super().problem()
        return "" if self._chosen() else self.sources[self.kind.currentIndex()].lack()

    def proceed(self) -> None:
        if self._is_open():
            super().proceed()
        else:
            self._connect(self._chosen())

    def _connect(self, spec: str) -> None:
        self._asked = None
        self.context.banners.remove("failure")
        self.context.connect_headset(spec)

    def _pick(self, found: Found) -> None:
        if not (self.profiles.isVisible() and self.profiles.complete(found.source or found.spec)):
            self._take(found.spec)
        self.context.changed.emit()

    def _take(self, spec: str) -> None:
        takers = (index for index, source in enumerate(self.sources) if source.take(spec))
        self.kind.setCurrentIndex(next(takers))

    def _chosen(self) -> str:
        return self.sources[self.kind.currentIndex()].spec()

    def _is_open(self) -> bool:
        alive = self.flow.device is not None or self.flow.connecting
        return alive and self._chosen() == self._asked_as

    def _receive(self, update: Update) -> None:
        if isinstance(update, Failed) and self.flow.device is None and self.flow.run is None:
            complete_replay(self.context, self, self._connect)
        if isinstance(update, Connected):
            self.context.settings.set("headset/spec", self.flow.spec)
            self._profile_file = self._file_of_profile()
            if self._profile_file is not None:
                argument = self.flow.spec.partition(":")[2]
                self.context.settings.set(f"headset/argument/{self._profile_file.stem}", argument)

    def _file_of_profile(self) -> Path | None:
        files = {name.casefold(): file for name, file in profiles(self.flow.folder).items()}
        return files.get(self.flow.spec.partition(":")[0].strip().casefold())

    def _follow_study(self) -> None:
        """In another study, the same name may stand for another montage."""
        if self._file_of_profile() not in (None, self._profile_file):
            self._connect(self.flow.spec)

    def _add_device(self) -> None:
        def add(spec: str) -> None:
            self.context.record_also([*self.flow.also, spec])

        self.finder.search()
        self._open(AddDevice(self, self.finder, add))

    def _examine(self) -> None:
        self._open(DoctorDialog(self, self.flow.folder))

    def _make_profile(self) -> None:
        if self.flow.device is not None:
            self._edit(describing(self.flow.device, self.flow.spec), "my-headset")

    def _edit_profile(self, copy: bool) -> None:
        self.profiles.reload()  # The file may have changed, as after a timing test.
        if profile := self.profiles.profile:
            values, argument = profile.model_dump(exclude_defaults=True), self.profiles.argument
            self._edit(values, f"{profile.name}-copy" if copy else "", argument.text().strip())

    def _edit(self, values: dict[str, Any], new_name: str, argument: str = "") -> None:
        def saved(profile: Profile) -> None:
            self.profiles.reload()
            self.finder.search()
            # The old port or stream would overrule a driver that has just been changed.
            kept = argument and profile.driver == values["driver"]
            self._take(f"{profile.name}:{argument}" if kept else profile.name)
            if spec := self._chosen():
                self._connect(spec)
            self.context.changed.emit()

        if (study := self.flow.folder) is None:
            text = "Profiles are saved with the study. Choose its folder in step 1 first."
            self.context.banners.post("study", text, "warning", dismissible=True)
            return
        named = values | {"name": free_name(new_name, study)} if new_name else values
        editor = ProfileEditor(self, named, study, editing="" if new_name else values["name"])
        editor.saved.connect(saved)
        self._open(editor)

    def _open(self, dialog: QDialog) -> None:
        self.dialog = dialog
        dialog.finished.connect(lambda _: setattr(self, "dialog", None))
        dialog.open()


def _channels(device: Device) -> str:
    """A line for each type of channel, with every unit that is not µV."""
    names: dict[str, list[str]] = {}
    for channel in sorted(device.channels, key=lambda channel: channel.type != "eeg"):
        unit = "" if channel.unit in (MICROVOLT, "") else f" ({channel.unit})"
        names.setdefault(channel.type.upper(), []).append(channel.name + unit)
    return "\n".join(
        f"{len(some)} {kind}: {', '.join(some[:_MOST_NAMED])}{', …' * (len(some) > _MOST_NAMED)}"
        for kind, some in names.items()
    )
