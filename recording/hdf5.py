"""The HDF5 session file. docs/file-format.md describes the layout."""

import json
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, cast

import h5py
import numpy as np
from numpy.typing import NDArray

from recording.errors import RecordingError, folder_error
from recording.model import (
    Device,
    Gap,
    Marker,
    Recording,
    Row,
    SessionInfo,
    Stream,
    blocks_of,
    notices_of,
)
from recording.pieces import StoredSamples
from recording.timebase.true_rate import with_true_rate

FORMAT_VERSION = 2
"""Version 2 adds /streams. A file without them is written as 1, which older releases open."""
_TEXT = h5py.string_dtype("utf-8")
_EMPTY = {
    "markers": {"time": 0.0, "label": "", "detail": ""},
    "gaps": {"start": 0.0, "end": 0.0, "sample": 0, "cause": ""},
}
_OWN_GROUPS = {
    "eeg",
    "markers",
    "gaps",
    "blocks",
    "notes",
    "session",
    "device",
    "protocol",
    "streams",
}


class ForeignFileError(RecordingError):
    """A sound HDF5 file that StressLab did not write."""


class NewerFileError(RecordingError):
    """A session file in a later format than this version knows."""


def write(recording: Recording, path: Path) -> None:
    """Write a recording that is in memory to a file that must not exist yet."""
    with h5py.File(path, "x") as file:
        data, time, raw_time = create_samples(file, recording.device, len(recording.time))
        data[...], time[...], raw_time[...] = recording.data, recording.time, recording.raw_time
        for name, stream in recording.streams.items():
            count = len(stream.time)
            data, time, raw_time = create_samples(file, stream.device, count, f"streams/{name}")
            data[...], time[...], raw_time[...] = stream.data, stream.time, stream.raw_time
            describe_stream(file, name, stream.device, stream.gaps)
        describe(
            file,
            recording.info,
            recording.device,
            recording.markers,
            recording.gaps,
            recording.tables,
        )


def create_samples(
    file: h5py.File, device: Device, samples: int, group: str = "eeg"
) -> tuple[h5py.Dataset, ...]:
    """Make the empty data, time and raw_time datasets, for the caller to fill piece by piece."""
    holder = file.create_group(group)
    data = holder.create_dataset("data", (samples, len(device.channels)), "f4")
    data.attrs["channels"] = _texts(channel.name for channel in device.channels)
    data.attrs["types"] = _texts(channel.type for channel in device.channels)
    data.attrs["units"] = _texts(channel.unit for channel in device.channels)
    data.attrs["original_labels"] = _texts(c.original or c.name for c in device.channels)
    return data, *(holder.create_dataset(name, (samples,), "f8") for name in ("time", "raw_time"))


def describe_stream(file: h5py.File, name: str, device: Device, gaps: list[Gap]) -> None:
    """Write all of a further device but its samples. This comes before `describe`."""
    group = file[f"streams/{name}"]
    _describe_device(group["data"], group, device)
    gap_rows = [asdict(gap) for gap in gaps]
    _write_table(group.create_group("gaps", track_order=True), gap_rows, _EMPTY["gaps"])


def _describe_device(data: h5py.Dataset, group: h5py.Group, device: Device) -> None:
    data.attrs["rate"] = float(device.rate_hz)
    data.attrs["stated_rate"] = float(device.stated_rate_hz or device.rate_hz)
    group["device"] = device.model_dump_json()


def describe(
    file: h5py.File,
    info: SessionInfo,
    device: Device,
    markers: list[Marker],
    gaps: list[Gap],
    tables: dict[str, list[Row]],
) -> None:
    """Write everything but the samples, whose times must be in the file already."""
    _describe_device(file["eeg/data"], file, device)
    file.attrs["format_version"] = FORMAT_VERSION if "streams" in file else 1
    file.attrs["participant"] = _clean(info.participant)
    file.attrs["started"] = info.started
    file.attrs["outcome"] = info.outcome
    file.attrs["reason"] = _clean(info.reason)
    further = [_read_device(group) for group in file.get("streams", {}).values()]
    for kind in ("simulated", "replayed"):
        file.attrs[kind] = int(kind in [*info.further_kinds, *(d.kind for d in (device, *further))])
    file.attrs["autopilot"] = int(info.autopilot)
    file.attrs["resumes"] = _clean(info.resumes_file)
    file.attrs["time_scale"] = info.time_scale
    file.attrs["notices"] = "; ".join(notices_of(info, device, further))
    file["session"] = info.model_dump_json(exclude={"protocol_text"})
    protocol = file.create_group("protocol")
    protocol["text"] = _clean(info.protocol_text)
    protocol.attrs["name"] = _clean(info.protocol_name)
    if info.seed is not None:
        protocol.attrs["seed"] = info.seed

    markers = sorted(markers, key=lambda marker: marker.time)
    time = file["eeg/time"]
    own: dict[str, list[Row]] = {
        "markers": [
            {"time": float(m.time), "label": m.label, "detail": json.dumps(m.detail, default=str)}
            for m in markers
        ],
        "gaps": [asdict(gap) for gap in gaps],
        "blocks": [asdict(b) for b in blocks_of(markers, float(time[-1]) if len(time) else 0.0)],
        "notes": [{"time": m.time, "text": m.name} for m in markers if m.kind == "note"],
    }
    for name, rows in own.items():
        _write_table(file.create_group(name, track_order=True), rows, _EMPTY.get(name, {}))
    for name, rows in tables.items():
        if rows:
            _write_table(file.create_group(name, track_order=True), rows, {})


@contextmanager
def _opened(path: Path, closer: ExitStack | None = None) -> Iterator[h5py.File]:
    if Path(path).is_dir():
        raise folder_error(path)
    try:
        with ExitStack() as own:
            file = (closer or own).enter_context(h5py.File(path, "r", locking=False))
            if _is_foreign(file):
                raise ForeignFileError(
                    f"{path} is another program's HDF5 file, not a StressLab session file. Export "
                    "the recording from that program as EDF, BDF or CSV."
                )
            version = int(file.attrs["format_version"])
            if version > FORMAT_VERSION:
                raise NewerFileError(
                    f"{path} has format version {version}, and this StressLab reads up to "
                    f"{FORMAT_VERSION}. Update StressLab."
                )
            yield file
    except (OSError, KeyError, ValueError, TypeError) as error:
        raise RecordingError(
            f"{path} is not a StressLab session file, or it is damaged ({error}). Choose a .h5 "
            "file that StressLab wrote; after a crash, run `stresslab recover` on its folder."
        ) from error


def _is_foreign(file: h5py.File) -> bool:
    """Others too have a `format_version` or an `eeg`; a file with nothing in it is damaged."""
    if "eeg/raw_time" in file or not len(file):
        return False
    return "format_version" not in file.attrs or not ("session" in file or "outcome" in file.attrs)


def read_info(path: Path) -> SessionInfo:
    """Read who and what a session file is about, without its samples."""
    with _opened(path) as file:
        info = SessionInfo.model_validate_json(file["session"][()])
        info.protocol_text = file["protocol/text"].asstr()[()]
        return info


def count_samples(path: Path) -> int:
    """How many samples a session file holds."""
    with _opened(path) as file:
        return len(file["eeg/time"])


def count_stream_samples(path: Path) -> dict[str, int]:
    """How many samples each further stream of a session file holds."""
    with _opened(path) as file:
        return {name: len(group["time"]) for name, group in file.get("streams", {}).items()}


def read_markers(path: Path) -> list[Marker]:
    """Read the markers of a session file, without its samples."""
    with _opened(path) as file:
        return [
            Marker(row["time"], row["label"], json.loads(row["detail"]))
            for row in _read_table(file["markers"])
        ]


def read_rows(path: Path, table: str) -> list[Row]:
    """Read one table of a session file, without its samples. Empty if it has none."""
    with _opened(path) as file:
        return _read_table(file[table]) if table in file else []


def read(path: str | Path, closer: ExitStack | None = None) -> Recording:
    """Read a whole session file into memory.

    With `closer`, `data` is `StoredSamples` instead, and can be read until that closes the file.
    """
    with _opened(Path(path), closer) as file:
        data = file["eeg/data"]
        left = closer and data.size and data.ndim == 2
        stored = Recording(
            info=read_info(Path(path)),
            device=_read_device(file),
            data=cast(NDArray[np.float32], StoredSamples(data, Path(path))) if left else data[()],
            time=file["eeg/time"][()],
            raw_time=file["eeg/raw_time"][()],
            markers=read_markers(Path(path)),
            gaps=[Gap(**row) for row in _read_table(file["gaps"])],
            tables={name: _read_table(file[name]) for name in file if name not in _OWN_GROUPS},
            streams={name: _read_stream(group) for name, group in file.get("streams", {}).items()},
        )
        return with_true_rate(stored)


def _read_device(group: h5py.Group) -> Device:
    return Device.model_validate_json(group["device"][()])


def _read_stream(group: h5py.Group) -> Stream:
    return Stream(
        _read_device(group),
        **{name: group[name][()] for name in ("data", "time", "raw_time")},
        gaps=[Gap(**row) for row in _read_table(group["gaps"])],
    )


def _write_table(group: h5py.Group, rows: list[Row], example: Row) -> None:
    """One dataset a column, which h5py and MATLAB both read without help."""
    if not rows:
        for name, value in example.items():
            group[name] = _column([value])[0][:0]
    for name in dict.fromkeys(key for row in rows for key in row):
        values, kind = _column([row.get(name) for row in rows])
        group[name.replace("/", "_")] = values
        group[name.replace("/", "_")].attrs["type"] = kind


def _column(values: list[Any]) -> tuple[NDArray[Any], str]:
    present = [value for value in values if value is not None]
    if not all(isinstance(value, int | float | np.number | np.bool_) for value in present):
        return _texts("" if value is None else str(value) for value in values), "text"
    kind = "float"
    if present and all(isinstance(value, bool | np.bool_) for value in present):
        kind = "bool"
    elif present and all(isinstance(value, int | np.integer) for value in present):
        kind = "int"
    if kind != "float" and len(present) == len(values):
        return np.array(values, "i1" if kind == "bool" else "i8"), kind
    return np.array([np.nan if value is None else value for value in values], "f8"), kind


def _read_table(group: h5py.Group) -> list[Row]:
    columns: dict[str, list[Any]] = {}
    for name, dataset in group.items():
        if h5py.check_string_dtype(dataset.dtype):
            columns[name] = list(dataset.asstr()[()])
        else:
            kind = {"bool": bool, "int": int}.get(dataset.attrs.get("type"), float)
            columns[name] = [None if np.isnan(v) else kind(v) for v in dataset[()]]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _texts(values: Iterable[str]) -> NDArray[Any]:
    return np.array([_clean(value) for value in values], dtype=_TEXT)


def _clean(text: str) -> str:
    """HDF5 refuses NUL and lone surrogates, and one pasted note must not cost the whole file."""
    return text.replace("\0", "\ufffd").encode("utf-8", "replace").decode()
