"""The live view as a whole. It is fed updates, and knows nothing of where they come from."""

from importlib import import_module

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from analysis.quality.status import QualityReport
from app.console.controls import caption, choice, row
from app.console.live.display_filter import DisplayFilter
from app.console.live.filter_status import FilterStatus
from app.console.live.head_map import HeadMap
from app.console.live.history import History
from app.console.live.lanes import Lanes
from app.console.live.spectrum import Spectrum
from app.console.live.traces import Traces
from app.console.settings import Settings
from app.console.worker import Worker
from app.session.messages import Connected, Samples, Update
from recording.model import Device, Marker
from recording.sites import position

_FRAME_MS, _SPECTRUM_MS = 30, 500
_SIDE_WIDTH = 300
_BANDS_HZ = {
    "1–40 Hz": (1.0, 40.0),
    "0.5–70 Hz": (0.5, 70.0),
    "0.1–100 Hz": (0.1, 100.0),
    "Alpha, 8–13 Hz": (8.0, 13.0),
    "Off": None,
}


class LiveView(QWidget):
    """Traces, head map, spectrum and filter status. Call `begin` once it is on screen."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.traces, self.head_map, self.spectrum = Traces(), HeadMap(), Spectrum()
        self.status = FilterStatus()
        self.history: History | None = None
        self.ready = False
        """Whether SciPy has been loaded. Until then the traces are unfiltered."""
        self._device: Device | None = None
        self._mains_hz: int | None = None
        self._worker = Worker(self)
        self._frames = QTimer(self, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._frames.timeout.connect(self._next_frame)
        self._spectra = QTimer(self, interval=_SPECTRUM_MS)
        self._spectra.timeout.connect(self._next_spectrum)

        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self._controls(settings), 0, 0, 1, 2, Qt.AlignmentFlag.AlignLeft)
        grid.addWidget(self.traces, 1, 0, 2, 1)
        grid.addWidget(self.head_map, 1, 1)
        grid.addWidget(self.spectrum, 2, 1)
        grid.addWidget(self.status, 3, 0, 1, 2)
        grid.setColumnStretch(0, 7)
        grid.setColumnStretch(1, 3)
        grid.setColumnMinimumWidth(1, _SIDE_WIDTH)
        grid.setRowStretch(1, 1)
        grid.setRowStretch(2, 1)
        grid.setRowMinimumHeight(2, 160)

    def begin(self) -> None:
        """Start drawing, and load the slow libraries in the background."""
        self._frames.start()
        self._spectra.start()
        self._worker.run(lambda: import_module("scipy.signal"), self._loaded, self.show_nothing)

    def end(self) -> None:
        """Stop drawing."""
        self._frames.stop()
        self._spectra.stop()
        self._worker.close()

    def show_nothing(self, message: str) -> None:
        """Clear the view, and say why there is no signal."""
        self.history = self._device = self._mains_hz = None
        self.traces.message = message
        self.traces.show_history(None, [])
        self.head_map.show_sites({})
        self.head_map.show_contacts({})
        self.spectrum.clear()
        self.status.show_report(None)

    def show_silence(self, silent: bool) -> None:
        """While no signal comes, nothing may go on saying that the electrodes are good."""
        self.traces.silent = silent
        if silent:
            self.traces.contacts = {}
            self.head_map.show_contacts({})
            self.spectrum.clear()
            self.status.show_report(None)

    def receive(self, update: Update) -> None:
        """Take in an update from the recorder."""
        match update:
            case Samples() if self.history is not None:
                self.history.add(update.data, update.time)
            case Marker():
                self.traces.markers.append(update)
            case Connected(device=device) if not device.channels:
                self.show_nothing("The EEG is recorded in another program.")
                self._show_panels(False)
            case Connected(device=device):
                self._show_panels(True)
                self.show_nothing("Connected. Waiting for the first samples…")
                self._device = device
                lanes = Lanes([channel.type for channel in device.channels])
                self.history = History(len(device.channels), device.rate_hz, lanes.unfiltered)
                self.traces.show_history(self.history, [c.name for c in device.channels], lanes)
                self._refilter()
                self._place_electrodes(device)
            case QualityReport() if not self.traces.silent:
                self.traces.contacts = {e.name: e.contact for e in update.electrodes}
                self.head_map.show_contacts(self.traces.contacts)
                self.status.show_report(update)
                if update.mains_hz != self._mains_hz:
                    self._mains_hz = update.mains_hz
                    self._refilter()

    def _show_panels(self, shown: bool) -> None:
        for panel in (self.head_map, self.spectrum, self.status):
            panel.setVisible(shown)

    def _controls(self, settings: Settings) -> QWidget:
        self.scale = choice({f"{uv} µV": uv for uv in (20, 50, 100, 200, 500, 2000)}, "100 µV")
        self.span = choice({f"{s} s": s for s in (2, 5, 10, 20, 30)}, "10 s")
        self.band = choice(_BANDS_HZ)
        self.notch = QCheckBox("Re&ject line noise")
        self.notch.setChecked(True)
        for key, box in (("scale", self.scale), ("window", self.span), ("band", self.band)):
            settings.remember_choice(f"view/{key}", box)
        settings.remember_flag("view/notch", self.notch)
        self.scale.currentIndexChanged.connect(self._rescale)
        self.span.currentIndexChanged.connect(self._rescale)
        self.band.currentIndexChanged.connect(self._refilter)
        self.notch.toggled.connect(self._refilter)
        self._rescale()
        return row(
            caption("Sc&ale", self.scale),
            self.scale,
            caption("  &Window", self.span),
            self.span,
            caption("  Display &band", self.band),
            self.band,
            self.notch,
        )

    def _loaded(self, _: object) -> None:
        self.ready = True
        self._refilter()

    def _place_electrodes(self, device: Device) -> None:
        names = [device.channels[index].name for index in device.eeg_indices]

        def show(sites: dict[str, tuple[float, float] | None]) -> None:
            if device is self._device:
                self.head_map.show_sites(sites)

        self._worker.run(
            lambda: {name: position(name) for name in names},
            show,
            lambda _: show(dict.fromkeys(names)),
        )

    def _rescale(self) -> None:
        self.traces.scale_uv = self.scale.currentData()
        self.traces.window_s = self.span.currentData()
        self.traces.redraw()  # Frames repaint only the ink, and not the axes that name the scale.

    def _refilter(self) -> None:
        if self.history is not None and self.ready:
            mains_hz = self._mains_hz if self.notch.isChecked() else None
            band_hz = _BANDS_HZ[self.band.currentText()]
            self.history.set_filter(DisplayFilter(self.history.rate_hz, band_hz, mains_hz))
            self.traces.redraw()

    def _next_frame(self) -> None:
        from pylsl import local_clock

        if self.isVisible():
            self.traces.advance(local_clock())

    def _next_spectrum(self) -> None:
        if self.traces.silent:
            return
        if self.ready and self.isVisible() and self.history and self._device:
            contacts, channels = self.traces.contacts, self._device.channels
            good = [i for i in self._device.eeg_indices if contacts.get(channels[i].name) == "EEG"]
            self.spectrum.show_signal(self.history, good, self._mains_hz)
