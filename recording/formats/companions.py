"""The other files of a recording that comes in several."""

from pathlib import Path, PureWindowsPath

from recording.formats.edf_header import decoded


def companion(
    header: Path, named: str, suffixes: tuple[str, ...], warnings: list[str]
) -> Path | None:
    """The file that a header names, or its namesake: files get renamed and headers do not.

    Only the header's own folder is searched, and letter case does not count.
    """
    name = PureWindowsPath(named).name
    others = [file for file in header.parent.iterdir() if file.name != header.name]
    for wanted in (name, *(header.stem + suffix for suffix in suffixes)):
        files = (file for file in others if file.name.casefold() == wanted.casefold())
        if alike := sorted(file for file in files if file.is_file()):
            found = next((file for file in alike if file.name == wanted), alike[0])
            if name and wanted != name:
                # The old name stays unsaid: files are often renamed to take a person's name out.
                warnings.append(
                    f"{header.name} names a file that is missing; {found.name} is read."
                )
            return found
    return None


def lines_of(path: Path) -> list[str]:
    """The trimmed lines of a header or marker file, however an editor has saved it."""
    raw = path.read_bytes()
    if raw[:2] in (b"\xff\xfe", b"\xfe\xff"):
        raw = raw.decode("utf-16").encode()
    # Line by line, so that a comment in another encoding does not spoil the µ of the units.
    return [decoded(line).strip() for line in raw.splitlines()]
