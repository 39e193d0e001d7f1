"""Naming and placing files so that nothing is ever overwritten."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from uuid import uuid4

from lettering.names import word_characters


def safe_name(text: str) -> str:
    """`text` as part of a file name that every system accepts."""
    dashed = re.sub("/+", "-", word_characters(text, "/", "-"))
    return dashed.strip("-").encode()[:80].decode(errors="ignore")


def numbered(path: Path) -> Iterator[Path]:
    """`path`, and then the same with -2, -3 and so on."""
    yield path
    for number in count(2):
        yield path.with_stem(f"{path.stem}-{number}")


def require_folder(folder: Path) -> None:
    """Make a folder for results, so that a wrong one fails before the work and not after it."""
    folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        raise PermissionError(0, "it cannot be written to", str(folder))


def publish(draft: Path, path: Path) -> None:
    """Give a complete file its name in one step. Raises `FileExistsError` if that is taken."""
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    try:
        # A POSIX rename would replace an existing file; a link refuses to.
        os.link(draft, path)
    except FileExistsError:
        raise
    except OSError:  # FAT and some network shares have no links.
        if path.exists():
            raise FileExistsError(path) from None
        draft.rename(path)
    else:
        draft.unlink()
    sync_folder(path.parent)


def replace_text(path: Path, text: str) -> None:
    """Write a small text file in one step, so that a crash leaves the old or the new."""
    draft = path.with_name(f".{uuid4().hex}.part")
    try:
        with draft.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    """Make the folder's list of names outlive a power cut, where the system allows it."""
    if sys.platform != "win32":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError:  # Some network file systems sync files only.
            pass
        finally:
            os.close(descriptor)
