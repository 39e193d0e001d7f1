"""A page's Markdown, read as GitHub reads it, and written as the HTML that Qt can show."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cache
from html import escape
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.token import Token

from app.manual.pages import Place

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_CELL_PICTURE_PX = 125
_TABLE = '<table width="99%" cellspacing="0" cellpadding="5">'


@dataclass
class Section:
    """A heading, and what stands under it as far as the next."""

    place: Place
    title: str
    level: int
    text: str = ""
    links: list[str] = field(default_factory=list)
    """The addresses of its links and pictures, as written."""


@dataclass(frozen=True)
class Page:
    """The first section's heading is the page's title."""

    html: str
    sections: list[Section]

    @property
    def title(self) -> str:
        return self.sections[0].title


@cache
def read_page(file: Path) -> Page:
    """A page. Any other text file, such as an example, is shown as code."""
    source = file.read_text(encoding="utf-8")
    if file.suffix != ".md":
        html = f"<h1>{escape(file.name)}</h1><pre>{escape(source)}</pre>"
        return Page(html, [Section(Place(file), file.name, 1, source)])
    tokens = _MARKDOWN.parse(source)
    sections: list[Section] = []
    slugs: Counter[str] = Counter()
    for before, token in zip([Token("start", "", 0), *tokens], tokens, strict=False):
        words = _words(token)
        if before.type == "heading_open":
            slug = re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-")
            anchor = f"{slug}-{slugs[slug]}" if slugs[slug] else slug
            slugs[slug] += 1
            sections.append(Section(Place(file, anchor), words, int(before.tag[1])))
            before.attrSet("id", anchor)
        elif words:
            sections = sections or [Section(Place(file), file.stem, 1)]
            sections[-1].text += f"{words} "
        for part in token.children or []:
            if address := str(part.attrGet("href") or part.attrGet("src") or ""):
                sections[-1].links.append(address)
            if part.type == "image" and (picture := Place(file).follow(address)):
                part.attrSet("src", picture.file.as_uri())
                if before.type in ("td_open", "th_open"):
                    part.attrSet("width", _CELL_PICTURE_PX)
    html = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    html = html.replace("<table>", _TABLE).replace("\n</code></pre>", "</code></pre>")
    return Page(html, sections)


def _words(token: Token) -> str:
    if token.children is not None:
        return "".join(map(_words, token.children))
    return " " if token.type == "softbreak" else token.content
