"""Reasoning items as shapes on a screen."""

from protocols.display.screens import FOREGROUND, MUTED, Circle, Element, Polygon, Rect, Text
from protocols.problems.reasoning import OPTIONS, Figure, Matrix, Series

_CELL = 0.14
_PITCH = 0.152
_GRID_Y = 0.115
_OPTIONS_Y = -0.25
_RADIUS = 0.021
_GREY = "#70757c"
_PLACES = (
    ((0.0, 0.012),),
    ((-0.029, 0.012), (0.029, 0.012)),
    ((-0.029, -0.012), (0.029, -0.012), (0.0, 0.037)),
)


def draw(item: Series | Matrix) -> tuple[Element, ...]:
    """The item above its numbered options."""
    elements: list[Element] = []
    if isinstance(item, Series):
        for place, term in enumerate([*item.terms, "?"]):
            elements.append(Text(str(term), x=_row_x(place), y=_GRID_Y, height=0.05))
    else:
        cells: list[Figure | str] = [*item.cells, "?"]
        for place, cell in enumerate(cells):
            x, y = (place % 3 - 1) * _PITCH, _GRID_Y - (place // 3 - 1) * _PITCH
            elements += _box(cell, x, y)
    options: tuple[Figure | int, ...] = item.options
    for place, option in enumerate(options):
        elements += _box(option, _row_x(place), _OPTIONS_Y)
        elements.append(Text(str(place + 1), x=_row_x(place), y=-0.355, height=0.036))
    return tuple(elements)


def _row_x(place: int) -> float:
    return (place - (OPTIONS - 1) / 2) * _PITCH


def _box(content: Figure | int | str, x: float, y: float) -> list[Element]:
    elements: list[Element] = [Rect(_CELL, _CELL, x, y, MUTED, filled=False)]
    if not isinstance(content, tuple):
        return [*elements, Text(str(content), x, y)]
    shape, count, shade, underlines = content
    for dx, dy in _PLACES[count]:
        if shade:
            elements.append(_shape(shape, x + dx, y + dy, (_GREY, FOREGROUND)[shade - 1], True))
        elements.append(_shape(shape, x + dx, y + dy, FOREGROUND, False))
    return elements + [Rect(0.09, 0.004, x, y - 0.045 - 0.012 * n) for n in range(underlines)]


def _shape(shape: int, x: float, y: float, colour: str, filled: bool) -> Element:
    if shape == 0:
        return Circle(_RADIUS, x, y, colour, filled)
    if shape == 1:
        return Rect(1.8 * _RADIUS, 1.8 * _RADIUS, x, y, colour, filled)
    corners = ((x - _RADIUS, y - 0.9 * _RADIUS), (x + _RADIUS, y - 0.9 * _RADIUS), (x, y + _RADIUS))
    return Polygon(corners, colour, filled)
