"""Finding words in the manual."""

from app.manual.markup import Section, read_page
from app.manual.pages import page_files

_HEADING_WEIGHT = 20
_MOST_MENTIONS = 10


def search(query: str) -> list[Section]:
    """The sections that hold every word, in any letter case, the likeliest first."""
    words = query.lower().split()
    phrase = " ".join(words)

    def weight(section: Section) -> int:
        title, text = section.title.lower(), section.text.lower()
        if not words or not all(word in title or word in text for word in words):
            return 0
        return sum(
            _HEADING_WEIGHT * (each in title) + min(text.count(each), _MOST_MENTIONS)
            for each in {*words, phrase}
        )

    sections = (section for file in page_files() for section in read_page(file).sections)
    return sorted(filter(weight, sections), key=weight, reverse=True)
