"""BIDS-EEG. mne-bids writes each recording apart, and it then joins the dataset."""

import warnings
from dataclasses import asdict
from importlib import metadata
from pathlib import Path

import mne_bids
import numpy as np
from mne.io import RawArray
from mne.io.constants import FIFF

from recording.body_signals import IN_WORDS
from recording.errors import RecordingError
from recording.exports import brainvision
from recording.exports.bids_events import table_of, with_results
from recording.exports.bids_physio import write_physio
from recording.exports.bids_places import OWN_KEY, Place, fingerprint, place_of
from recording.exports.bids_questionnaires import write_questionnaires
from recording.exports.bids_tables import cell, json_text, read_json, read_tsv, tsv_text
from recording.exports.staging import deliver, drafts_in
from recording.files import replace_text
from recording.gridded.events import events_of, one_line
from recording.gridded.grid import Grid, Warn
from recording.gridded.mne_raw import info_of, volts_per
from recording.model import Recording, Row
from recording.sites import site_name

_DESCRIPTION = "dataset_description.json"
_BODY_TYPES = {"ppg": "PPG", "eda": "GSR", "resp": "RESP"}
_PARTICIPANT_COLUMNS = {"stresslab_code": {"Description": "The participant's code as recorded."}}
_README = """EEG exported by StressLab.

Rows of an events table whose trial_type is block/NAME are the blocks of the protocol. Rows that
begin with BAD_ mark samples that hold no signal, such as the filling of a gap. Rows that begin with
notice/, and the notices column of a scans table, say what was simulated, replayed or automatic.

"""


def write(recording: Recording, root: Path, warn: Warn) -> list[Path]:
    """Add the recording. Of the files that exist, only those that list others gain a line."""
    if not (root / _DESCRIPTION).exists() and any(root.glob("[!.]*")):
        raise RecordingError(
            f"{root} holds other files and is no BIDS dataset. Name a new or an empty folder."
        )
    if not recording.device.eeg_indices:
        raise RecordingError("BIDS-EEG needs a channel of EEG, and it has none. Export FIF or CSV.")
    grid = Grid(recording, warn)
    participants = read_tsv(root / "participants.tsv", "participant_id")
    samples = fingerprint(recording)
    place = place_of(recording, samples, root, participants)
    code = cell(recording.info.participant)
    if place.subject != code.removeprefix("sub-"):
        warn(f"Participant {code} is sub-{place.subject}; participants.tsv keeps the code.")
    with drafts_in(root) as drafts:
        vhdr = _write_recording(grid, samples, place, drafts, warn)
        lists = _lists(recording, place, root, vhdr.relative_to(drafts), participants)
        _describe_dataset(drafts, root)
        updates = {}
        for name, text in lists.items():
            if (root / name).exists():
                (drafts / name).unlink(missing_ok=True)
                updates[root / name] = text
            else:
                (drafts / name).write_text(text, encoding="utf-8")
        return deliver(drafts, root, lambda: _update(updates))


def _write_recording(grid: Grid, samples: str, place: Place, drafts: Path, warn: Warn) -> Path:
    recording, info = grid.recording, grid.recording.info
    events = with_results(grid, events_of(grid, warn))
    codes = {label: code for code, label in enumerate(sorted({e.label for e in events}), 1)}
    grid.warn_of_holes()
    # mne-bids describes a stand-in of one sample, and `brainvision` then writes the real ones.
    # With no montage: BIDS wants electrodes.tsv for measured positions only.
    stand_in = np.zeros((len(recording.channels), 1))
    raw = RawArray(stand_in, info_of(grid, siemens=False), verbose="error")
    # mne-bids knows no pulse channel, so the body's are typed in its table afterwards.
    for signal in raw.info["chs"]:
        if signal["kind"] in (FIFF.FIFFV_BIO_CH, FIFF.FIFFV_RESP_CH):
            signal["kind"] = FIFF.FIFFV_MISC_CH
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pybv")  # About units other than µV.
        try:
            path = mne_bids.write_raw_bids(
                raw,
                mne_bids.BIDSPath(root=drafts, datatype="eeg", **asdict(place)),
                allow_preload=True,
                format="BrainVision",
                verbose="error",
            )
        except ValueError as error:
            raise RecordingError(f"mne-bids refused it ({error}). Export FIF or CSV.") from error
    vhdr = Path(path.fpath)
    brainvision.complete(vhdr, grid, events, codes)

    def beside(ending: str) -> Path:
        return vhdr.with_name(vhdr.name.removesuffix("eeg.vhdr") + ending)

    if events:
        text, described = table_of(events, codes, recording.rate_hz)
        beside("events.tsv").write_text(text, encoding="utf-8")
        beside("events.json").write_text(json_text(described), encoding="utf-8")
    rows = read_tsv(beside("channels.tsv"), "name")
    for row, channel in zip(rows, recording.device.channels, strict=True):
        if not volts_per(channel) and channel.type != "stim":
            row["units"] = cell(channel.unit)
        if channel.type in _BODY_TYPES:
            row["type"], row["description"] = _BODY_TYPES[channel.type], IN_WORDS[channel.type]
    write_physio(grid, beside, warn)
    beside("channels.tsv").write_text(tsv_text(rows), encoding="utf-8")
    task_name = one_line(info.protocol_name) or place.task
    write_questionnaires(grid, vhdr, task_name)
    sited = any(site_name(recording.channels[index]) for index in recording.device.eeg_indices)
    sidecar = read_json(beside("eeg.json")) | {
        "TaskName": task_name,
        "RecordingDuration": (grid.length - 1) / recording.rate_hz,
        "Manufacturer": "n/a",  # mne-bids names the maker of the file format.
        "ManufacturersModelName": cell(recording.device.name),
        "EEGPlacementScheme": "based on the extended 10/20 system" if sited else "n/a",
        OWN_KEY: {
            "Id": info.id,
            "Resumes": info.resumes or None,
            "Fingerprint": samples,
            "Outcome": info.outcome,
            "Seed": info.seed,
            "Notices": recording.notices,
            "MeasuredSamplingFrequency": round(1 / grid.period_s, 6),
        },
    }
    for key in sidecar.keys() & {"MiscChannelCount", "MISCChannelCount"}:
        sidecar[key] = sum(row["type"] == "MISC" for row in rows)
    beside("eeg.json").write_text(json_text(sidecar), encoding="utf-8")
    return vhdr


def _lists(
    recording: Recording, place: Place, root: Path, vhdr: Path, participants: list[Row]
) -> dict[Path, str]:
    """The new text of each shared file that this recording adds to."""
    prefix = vhdr.name.partition("_task-")[0]
    scans = vhdr.parent.parent / f"{prefix}_scans.tsv"
    scan = {"filename": f"eeg/{vhdr.name}", "notices": cell("; ".join(recording.notices))}
    rows = [
        row for row in read_tsv(root / scans, "filename") if row["filename"] != scan["filename"]
    ]
    lists = {scans: tsv_text([*rows, scan])}
    notices = {"notices": {"Description": "What was simulated, replayed or automatic."}}
    described = {scans.with_suffix(".json"): notices}
    subject = f"sub-{place.subject}"
    if all(row["participant_id"] != subject for row in participants):
        # A dataset may have had no list so far, and a list must name everyone.
        known = participants or [{"participant_id": p.name} for p in sorted(root.glob("sub-*/"))]
        new = {"participant_id": subject, "stresslab_code": cell(recording.info.participant)}
        others = [row for row in known if row["participant_id"] != subject]
        lists[Path("participants.tsv")] = tsv_text([*others, new])
        described[Path("participants.json")] = _PARTICIPANT_COLUMNS
    for name, columns in described.items():
        if not columns.keys() <= (old := read_json(root / name)).keys():
            lists[name] = json_text(old | columns)
    return lists


def _describe_dataset(drafts: Path, root: Path) -> None:
    """Name a new dataset. An old one keeps its own description."""
    for name in ("participants.tsv", "participants.json"):
        (drafts / name).unlink()
    readme, description = drafts / "README", drafts / _DESCRIPTION
    if (root / _DESCRIPTION).exists():
        for path in drafts.iterdir():
            if path.is_file():
                path.unlink()
        return
    readme.write_text(_README + readme.read_text(encoding="utf-8-sig"), encoding="utf-8")
    values = read_json(description)
    values.pop("Authors", None)  # Placeholders.
    maker = {"Name": "StressLab", "Version": metadata.version("stresslab")}
    values |= {"Name": root.resolve().name, "GeneratedBy": [maker, *values.get("GeneratedBy", [])]}
    description.write_text(json_text(values), encoding="utf-8")


def _update(texts: dict[Path, str]) -> None:
    before: dict[Path, str] = {}
    try:
        for path, text in texts.items():
            old = path.read_text(encoding="utf-8")
            replace_text(path, text)
            before[path] = old
    except BaseException:
        for path, old in before.items():
            replace_text(path, old)
        raise
