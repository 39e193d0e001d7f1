"""Where the manual's files are, and where its links lead."""

import difflib
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

_BESIDE_THE_PACKAGES = Path(__file__).resolve().parents[2]
_INSTALLED = _BESIDE_THE_PACKAGES / "stresslab-manual"

ROOT = _INSTALLED if _INSTALLED.is_dir() else _BESIDE_THE_PACKAGES
"""Holds `docs`, `examples` and the README: the checkout, or the wheel's copy of those three."""
DOCS = ROOT / "docs"
INDEX = DOCS / "README.md"


class ManualError(Exception):
    """A page that the manual does not have."""


@dataclass(frozen=True)
class Place:
    """A file of the manual, and a heading in it."""

    file: Path
    anchor: str = ""

    def follow(self, address: str) -> "Place | None":
        """Where a link on this page leads; None if that is on the web."""
        url = urlsplit(address)
        if url.scheme or url.netloc:
            return None
        file = (self.file.parent / unquote(url.path)).resolve() if url.path else self.file
        return Place(file, unquote(url.fragment))


def page_files() -> list[Path]:
    """Every page."""
    return sorted(DOCS.rglob("*.md"))


def find(name: str) -> Place:
    """The place of a name such as `check`, `check.md#the-verdict`, `recipes/vmd` or `vmd`."""
    if not INDEX.is_file():
        raise ManualError(f"The manual is missing from {DOCS}. Install StressLab again.")
    page, _, anchor = name.strip().lower().replace("\\", "/").partition("#")
    page = page.removeprefix("docs/").removesuffix(".md").removesuffix("readme").strip("/")
    whole = {_name(file): file for file in page_files()}
    files = {each.rpartition("/")[2]: file for each, file in whole.items()} | whole
    if page not in files:
        near = "".join(f" Did you mean '{n}'?" for n in difflib.get_close_matches(page, files, 1))
        names = ", ".join(filter(None, whole))
        raise ManualError(f"The manual has no page '{page}'.{near} Its pages are: {names}.")
    return Place(files[page], anchor)


def _name(file: Path) -> str:
    return file.relative_to(DOCS).with_suffix("").as_posix().removesuffix("README").strip("/")
