"""YAML text to plain values or to an error that gives the line."""

import re
import warnings
from functools import partial
from typing import Any

from ruamel.yaml import YAML, YAMLError, events
from ruamel.yaml.constructor import DuplicateKeyError, RoundTripConstructor
from ruamel.yaml.parser import RoundTripParser
from ruamel.yaml.scalarfloat import ScalarFloat
from ruamel.yaml.scalarint import ScalarInt

from yamlfiles.errors import YamlError
from yamlfiles.text import MAX_BYTES, too_large

_MAX_VALUES = 100_000
_MAX_DEPTH = 30
_SPACES = " \t\u00a0\u2007\u202f\u3000"
_WIDE_SPACES = str.maketrans(dict.fromkeys(_SPACES[2:], " "))
_INDENT = re.compile(rf"^[{_SPACES}]*(?:-[{_SPACES}]+)?", re.M)
_FENCED = re.compile(r"(\n*)```\w*(\n.*\n)```\n*", re.S)
_AFTER_KEY = re.compile(r"^([ \t]*(?:- +)?[\w<]+:)[\t\u00a0\u202f]+", re.M)


class _Constructor(RoundTripConstructor):
    def decimal(self, node: Any) -> Any:
        value = self.construct_yaml_float(node)
        if isinstance(value, ScalarFloat):
            vars(value)["typed"] = node.value
        return value


_Constructor.add_constructor("tag:yaml.org,2002:float", _Constructor.decimal)


class _CountingParser(RoundTripParser):
    """Counts values as aliases would expand them, and refuses a runaway before it is built."""

    def __init__(self, source: str, aliases: bool, loader: YAML) -> None:
        super().__init__(loader)
        self._source, self._aliases, self._total = source, aliases, 0
        self._sizes: dict[str, int] = {}
        self._opened: list[tuple[str, int]] = []

    def get_event(self) -> Any:
        event = super().get_event()
        line = event.start_mark.line + 1
        if isinstance(event, events.AliasEvent):
            if not self._aliases:
                raise YamlError(self._source, line, "aliases cannot be used here.", "Write it out.")
            self._total += self._sizes.get(event.anchor, 1)
        elif isinstance(event, events.CollectionStartEvent):
            self._opened.append((event.anchor, self._total))
            # Until it closes, an alias to this collection would make it contain itself.
            self._sizes[event.anchor] = _MAX_VALUES
            self._total += 1
        elif isinstance(event, events.CollectionEndEvent):
            anchor, before = self._opened.pop()
            self._sizes[anchor] = self._total - before
        else:
            self._total += 1
        if self._total > _MAX_VALUES or len(self._opened) > _MAX_DEPTH:
            raise YamlError(
                self._source,
                line,
                f"more than {_MAX_VALUES:,} values or {_MAX_DEPTH} levels of nesting.",
                "Look for aliases that repeat each other.",
            )
        return event


class _Typed(float):
    """Pydantic makes text of a number with `str`, which here gives 1.50 for 1.50."""

    typed = ""

    def __str__(self) -> str:
        return self.typed


def tidy(text: str) -> str:
    """The same lines, without what editors and web pages add to their ends and indentation."""
    lines = re.split(r"\r\n?|\n", text.removeprefix("\ufeff"))
    text = "\n".join(line.rstrip(_SPACES) for line in lines).rstrip("\x1a")
    if fenced := _FENCED.fullmatch(text):
        text = fenced[1] + fenced[2]
    text = _AFTER_KEY.sub(r"\1 ", _INDENT.sub(lambda m: m[0].translate(_WIDE_SPACES), text))
    if not any("\t" in indent for indent in _INDENT.findall(text)) or _reading(text) is not None:
        return text
    # A tab's width is not in the file: it is taken only if all widths that work mean the same.
    candidates = [_with_tabs_of(width, text) for width in (2, 4, 8)]
    readable = [(c, values) for c in candidates if (values := _reading(c)) is not None]
    if readable and all(values == readable[0][1] for _, values in readable):
        return readable[0][0]
    return text


def _with_tabs_of(width: int, text: str) -> str:
    return _INDENT.sub(lambda indent: indent[0].expandtabs(width), text)


def _reading(text: str) -> Any:
    try:
        return plain(read_yaml(text, ""))
    except YamlError:
        return None


def read_yaml(
    text: str, source: str, kind: str = "file", *, aliases: bool = True, keep_quotes: bool = False
) -> Any:
    """The values, which know their lines. `source` is what error messages call the text."""
    if len(text) > MAX_BYTES:
        raise too_large(source, kind, MAX_BYTES)
    yaml = YAML()
    yaml.Constructor, yaml.preserve_quotes = _Constructor, keep_quotes
    yaml.Parser = partial(_CountingParser, source, aliases)
    try:
        with warnings.catch_warnings(action="ignore"):
            return yaml.load(text)
    except YAMLError as error:
        if mark := getattr(error, "problem_mark", None):
            line = mark.line + 1
        else:
            line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        if isinstance(error, DuplicateKeyError):
            raise YamlError(source, line, "a key is repeated.", "Keep one.") from None
        problem = getattr(error, "problem", None) or "a character that is not text"
        raise YamlError(
            source,
            line,
            f"not valid YAML ({problem[:200]}).",
            "Indent with spaces, not tabs, put a space after each key's ':', and put text that "
            "holds ':' or '#' in straight quotes (\").",
        ) from None
    except (ValueError, TypeError, LookupError, AttributeError, AssertionError) as error:
        # ruamel lets these out for values such as the date 2024-13-45.
        raise YamlError(
            source, None, f"a value cannot be read ({str(error)[:200]}).", "Put it in quotes."
        ) from None


def plain(value: Any, *, as_typed: bool = False) -> Any:
    """A copy made of Python's own types, with merges resolved and nothing shared.

    `as_typed` is for validation: a decimal keeps its spelling, for a key that wants text.
    """
    if isinstance(value, dict):
        return {str(key): plain(item, as_typed=as_typed) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, as_typed=as_typed) for item in value]
    if isinstance(value, bool) or type(value).__name__ == "ScalarBoolean":
        return bool(value)
    if as_typed and isinstance(value, ScalarFloat):
        number = _Typed(value)
        number.typed = vars(value).get("typed", str(value))
        return number
    digits = getattr(value, "_width", None) or 0
    if type(value) is ScalarInt and value >= 0 and digits > len(str(value)):
        # A marker or a name written 007 is not 7. A key that wants a number still reads it as one.
        return str(value).zfill(digits)
    return next((kind(value) for kind in (str, int, float) if isinstance(value, kind)), value)
