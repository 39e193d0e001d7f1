"""Reading what a participant typed, and the answer that it is compared with."""

import math
import re
import unicodedata
from fractions import Fraction

_MINUSES = dict.fromkeys("−–—‒‐‑﹣－", "-")
_MARKS = {"٫": ".", "٬": ",", "，": ",", "．": ".", "＋": "+", "％": "%", "٪": "%", "’": "'"}
_SIGNS = str.maketrans(_MINUSES | _MARKS | {"⁄": "/", "∕": "/"})
_PLAIN = re.compile(r"[-+]?(\d{1,30}[.,]?\d{0,30}|[.,]\d{1,30})")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])(\d{2,3}\1){0,8}\d{3}((?!\1)[.,]\d{1,30})?")
_RAISED = re.compile("[⁺⁻]?[⁰¹²³⁴-⁹]+")
_LOWERED = re.compile(r"(?<=\d)[₀-₉]+")
_VULGAR = re.compile("[¼-¾⅐-⅞]")
_FRACTION = re.compile(r"([-+]?)(?:(\d{1,15}) )?(\d{1,15})/(0*[1-9]\d{0,14})")
_POWER = re.compile(r"([1-9]\d{0,5})\^([-+]?\d{1,2})")

_MONEY = (
    r"(?:us|au|ca|nz|hk|[acrs])?¤|usd|eur|gbp|inr|bdt|jpy|cny|rmb|chf|cad|aud|brl|rs\.?|tk\.?"
    r"|kr\.?|zł|rp|rm"
)
_MEASURE = (
    r"(?:(?:sq|cu)\.? ?)?(?:[kcdmnμ]?m|[kmμ]?g|[mcd]?l|[mμ]?s|h|hrs?|mins?|secs?|[km]?hz|[km]?w"
    r"|kwh|[km]?v|k?j|k?cal|mph|kph|kmh|ft|in|yd|mi|lbs?|oz|°[cf]?|deg|(?:kilo|centi|milli)?"
    r"(?:met(?:er|re)|gram|lit(?:er|re)|second)s?|(?:minute|hour|day|week|month|year|mile|yard"
    r"|degree|dollar|euro|pound|rupee|cent|ounce|ton|tonne)s?|taka|yen|yuan|inch(?:es)?|feet|foot)"
    r"(?:\^?[23])?"
)
_QUANTITY = re.compile(
    rf"(?P<before>[-+( ]*(?:(?:{_MONEY})[-+( ]*)?)"
    r"(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|[.,]?\d[\d.,]*)"
    r"(?: ?(?:e|[x×*·] ?10\^)(?P<power>[-+]?\d{1,2}))?"
    rf"(?P<after>[-) ]*(?:(?:{_MONEY}|%|per ?cent|元|円|원|{_MEASURE}(?:(?:/| per ){_MEASURE})?)"
    r"\.?[-) ]*)?)"
)


def readings(typed: str) -> list[float]:
    """The numbers that a text may mean, in the digits of any script.

    `1,250` has two: a comma or a point can mark decimals or thousands.
    """
    text = re.sub(r"[\s']", "", _western(typed))
    found = [float(text.replace(",", "."))] if _PLAIN.fullmatch(text) else []
    if grouped := _GROUPED.fullmatch(text):
        found.append(float(text.replace(grouped[1], "").replace(",", ".")))
    return found


def quantity(shown: str) -> tuple[str, int] | None:
    """The signed digits and the power of ten of one number, as a spreadsheet may dress it.

    `(7.25)` and `7.25-` are negative. A currency, a percent sign or a common unit is dropped.
    """
    text = "".join("¤" if unicodedata.category(c) == "Sc" else c for c in _spelt(shown))
    if not (parts := _QUANTITY.fullmatch(re.sub(r"(?<=\d)[.,/]-$", "", text))):  # 48,- is a price.
        return None
    if re.search(r"\d[MG]$", shown):  # Millions and billions, not metres and grams.
        return None
    signs = re.sub(r"[^-+()]", "", parts["before"] + parts["after"])
    if signs not in ("", "+", "-", "()") or not readings(parts["digits"]):
        return None
    sign = "-" if signs in ("-", "()") else ""
    return sign + re.sub("[ ']", "", parts["digits"]), int(parts["power"] or 0)


def exact_value(text: str) -> Fraction | None:
    """The value of a fraction or a power, such as 1 1/2, ¾ or 10²."""
    text = _spelt(text)
    if parts := _FRACTION.fullmatch(text):
        size = int(parts[2] or 0) + Fraction(int(parts[3]), int(parts[4]))
        return -size if parts[1] == "-" else size
    return Fraction(parts[1]) ** int(parts[2]) if (parts := _POWER.fullmatch(text)) else None


def is_right(typed: str, answer: str | float) -> bool:
    """Numbers are compared by value, and words regardless of case and spacing."""
    if isinstance(answer, str):
        if _folded(typed) == _folded(answer):
            return True
        if (value := exact_value(answer)) is None:
            return False
        if _spelt(typed) == str(value):  # In lowest terms: 2/4 may be the problem itself.
            return True
        answer = float(value)
    return any(math.isclose(value, answer, rel_tol=1e-12) for value in readings(typed))


def _western(text: str) -> str:
    return "".join(
        str(unicodedata.decimal(character, character))
        for character in text.translate(_SIGNS)
        if unicodedata.category(character) != "Cf"
    )


def _spelt(text: str) -> str:
    """As a keyboard gives it. NFKC alone would make 102 of 10², and 11/2 of 1½."""
    text = re.sub(r"([⁰¹²³⁴-⁹]+)[/⁄](?=[₀-₉])", _numerator, text)
    text = _VULGAR.sub(r" \g<0>", _LOWERED.sub(_index, _RAISED.sub(r"^\g<0>", text)))
    text = " ".join(_western(unicodedata.normalize("NFKC", text)).casefold().split())
    return re.sub(r"(?<=\d) ?/ ?(?=\d)", "/", re.sub(r"^([-+]) ", r"\1", text))


def _numerator(found: re.Match[str]) -> str:
    return f" {unicodedata.normalize('NFKC', found[1])}/"


def _index(found: re.Match[str]) -> str:
    return f"_{found[0]}"


def _folded(text: str) -> str:
    """After a letter, a raised digit is no part of a number: m2 will do for m²."""
    return re.sub(r"(?<=[^\W\d])\^", "", _spelt(text))
