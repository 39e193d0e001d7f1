"""Finding words in the manual."""

import re

from app.manual.markup import Section, read_page
from app.manual.pages import page_files

_HEADING_WEIGHT = 20
_MOST_MENTIONS = 10


def pattern(words: str) -> str:
    """Matches at the start of a word, so that "line" finds "lines" but not "baseline"."""
    return r"(?i)(?<![a-z])" + re.escape(words)


def search(query: str) -> list[Section]:
    """The sections that hold every word, the likeliest first."""
    words = query.split()
    patterns = [re.compile(pattern(each)) for each in (*words, " ".join(words))]

    def weight(section: Section) -> int:
        found = [
            _HEADING_WEIGHT * bool(each.search(section.title))
            + min(len(each.findall(section.text)), _MOST_MENTIONS)
            for each in patterns
        ]
        return sum(found) if words and all(found[:-1]) else 0

    sections = (section for file in page_files() for section in read_page(file).sections)
    return sorted(filter(weight, sections), key=weight, reverse=True)
