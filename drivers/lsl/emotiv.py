"""What EmotivPRO sends beside its EEG stream."""

import threading
from contextlib import suppress

import pylsl

from drivers.lsl.streams import Stream, claims_of, visible
from recording.sites import site_name

PREFIX = "EmotivDataStream-"
_CONNECT_S = 5.0
_STALE_S = 3.0
_LOOK_EVERY_S = 2.0


class ContactQuality:
    """Follows the contact stream that belongs to an EEG stream, whenever there is one."""

    def __init__(self, eeg: Stream) -> None:
        self.touching: dict[str, bool] = {}
        self._eeg = eeg
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Stop following."""
        self._closing.set()
        self._thread.join(1.5)

    def _run(self) -> None:
        name = self._eeg.name.removesuffix("EEG") + "Contact-Quality"
        while not self._closing.is_set():
            streams = [s for s in visible() if (s.name, s.host) == (name, self._eeg.host)]
            if len(streams) > 1:
                streams = [s for s in streams if s.source_id == self._eeg.source_id]
            if len(streams) == 1 and not streams[0].is_text and not self._closing.is_set():
                with suppress(RuntimeError, TimeoutError):
                    self._follow(streams[0])
            # Without news, the signal alone decides.
            self.touching = dict.fromkeys(self.touching, True)
            self._closing.wait(_LOOK_EVERY_S)

    def _follow(self, stream: Stream) -> None:
        inlet = pylsl.StreamInlet(stream.info, recover=False)
        sites = [site_name(claim.label) for claim in claims_of(inlet, _CONNECT_S)]
        heard = pylsl.local_clock()
        while not self._closing.is_set() and pylsl.local_clock() < heard + _STALE_S:
            if sample := inlet.pull_sample(0.2)[0]:
                heard = pylsl.local_clock()
                # The lowest grade is no contact. A poor contact shows in the signal.
                grades = zip(sites, sample, strict=True)
                self.touching = {site: grade != 0 for site, grade in grades if site}
