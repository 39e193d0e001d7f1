"""Draws the elements of a screen with PsychoPy objects that are made once and reused."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import PIL.Image
import pyglet
from psychopy import visual
from pyglet import gl

from protocols.display.screens import (
    BACKGROUND,
    MUTED,
    Circle,
    Element,
    Image,
    Polygon,
    Rect,
    Screen,
    Text,
)
from stimuli import fonts, pictures
from stimuli.typeset import typeset
from stimuli.video import Reel

# TextStim is used because TextBox2 downloads the fonts it lacks.
_FONT = "Noto Sans"
_CACHED_TEXTS = 128
_KEPT_TEXTS = 64
CACHED_IMAGES = 64
_CACHED_POLYGONS = 512
_NARROWEST_ASPECT = 1.25


class Painter:
    """Draws into the back buffer of one window."""

    def __init__(self, window: Any, notices: tuple[str, ...]) -> None:
        self._window = window
        self._background = BACKGROUND
        pyglet.font.add_file(str(fonts.base_font()))
        width, height = window.size
        # On a portrait screen everything shrinks, so that text does not run off the sides.
        self._scale = min(1.0, width / height / _NARROWEST_ASPECT)
        self._unit_px = self._scale * height
        self._made: dict[type, Any] = {
            Text: lru_cache(_CACHED_TEXTS)(self._text),
            Image: lru_cache(CACHED_IMAGES)(self._image),
            Polygon: lru_cache(_CACHED_POLYGONS)(self._polygon),
        }
        self._kept: dict[Element, Any] = {}
        self._film = lru_cache(1)(self._blank_film)
        self._rect = visual.Rect(window, size=1, lineWidth=2)
        self._circle = visual.Circle(window, edges=96, lineWidth=3)
        self._notice = notices and visual.TextStim(
            window,
            " · ".join(notices),
            font=_FONT,
            pos=(0.02 - width / height / 2, -0.485),
            height=0.022,
            color=MUTED,
            wrapWidth=width / height - 0.04,
            alignText="left",
            anchorHoriz="left",
            anchorVert="bottom",
        )

    def prepare(self, elements: Iterable[Element]) -> None:
        """Lay out and decode, so that drawing these is quick."""
        for element in elements:
            if type(element) in self._made:
                self._stimulus(element)

    def keep(self, texts: list[Text]) -> None:
        """Lay out the first of these for the whole run, so that no block waits for its text."""
        for text in texts[:_KEPT_TEXTS]:
            self._kept[text] = self._text(text)
            self._kept[text].draw()
        self._window.clearBuffer()

    def paint(self, screen: Screen, reel: Reel | None = None) -> None:
        """Draw a screen over the video's frame, ready for the next flip."""
        if screen.background != self._background:
            self._window.color = self._background = screen.background
            self._window.clearBuffer()
        if reel:
            self._frame(reel)
        for element in screen.elements:
            if isinstance(element, Rect):
                self._shape(self._rect, element, element.width, element.height)
            elif isinstance(element, Circle):
                self._shape(self._circle, element, 2 * element.radius, 2 * element.radius)
            else:
                self._stimulus(element).draw()
        if self._notice:
            self._notice.draw()

    def place_of(self, x: float, y: float) -> tuple[float, float]:
        """A point given in fractions of the window's height, in the lengths of a screen."""
        return x / self._scale, y / self._scale

    def _stimulus(self, element: Element) -> Any:
        return self._kept.get(element) or self._made[type(element)](element)

    def _text(self, text: Text) -> Any:
        if not all(map(fonts.is_plain, text.text)):
            ink = typeset(text.text, text.height * self._unit_px, text.wrap * self._unit_px)
            picture = PIL.Image.new("RGBA", ink.shape[::-1], text.colour)
            picture.putalpha(PIL.Image.fromarray(ink))
            return self._place(picture, text.x, text.y)
        scale = self._scale
        return visual.TextStim(
            self._window,
            text.text,
            font=_FONT,
            pos=(text.x * scale, text.y * scale),
            height=text.height * scale,
            color=text.colour,
            wrapWidth=text.wrap * scale,
        )

    def _image(self, image: Image) -> Any:
        box_px = (round(image.width * self._unit_px), round(image.height * self._unit_px))
        return self._place(pictures.fitted(image.path, box_px), image.x, image.y)

    def _place(self, picture: PIL.Image.Image, x: float, y: float) -> Any:
        """Pixel for pixel, since a picture that straddles pixels is blurred."""
        window_px = self._window.size
        centre = [
            (round(at * self._unit_px) + (side - room) % 2 / 2) / window_px[1]
            for at, side, room in zip((x, y), picture.size, window_px, strict=True)
        ]
        size = [side / window_px[1] for side in picture.size]
        return visual.ImageStim(self._window, picture, pos=centre, size=size, interpolate=True)

    def _polygon(self, polygon: Polygon) -> Any:
        return visual.ShapeStim(
            self._window,
            vertices=[(x * self._scale, y * self._scale) for x, y in polygon.points],
            fillColor=polygon.colour if polygon.filled else None,
            lineColor=None if polygon.filled else polygon.colour,
            lineWidth=3,
        )

    def _blank_film(self, size_px: tuple[int, int]) -> Any:
        width, height = self._window.size
        zoom = min(width / size_px[0], height / size_px[1]) / height
        size = (size_px[0] * zoom, size_px[1] * zoom)
        return visual.ImageStim(
            self._window, PIL.Image.new("RGB", size_px), size=size, interpolate=True
        )

    def _frame(self, reel: Reel) -> None:
        film = self._film(reel.size_px)
        # Setting `film.image` would convert the frame and build a new texture each time.
        gl.glBindTexture(gl.GL_TEXTURE_2D, film._texID)
        gl.glPixelStorei(gl.GL_UNPACK_ALIGNMENT, 1)
        gl.glTexSubImage2D(
            gl.GL_TEXTURE_2D, 0, 0, 0, *reel.size_px, gl.GL_RGB, gl.GL_UNSIGNED_BYTE, reel.frame
        )
        gl.glBindTexture(gl.GL_TEXTURE_2D, 0)
        film.draw()

    def _shape(self, shape: Any, element: Rect | Circle, width: float, height: float) -> None:
        if width <= 0 or height <= 0:
            return
        across, up = element.anchor if isinstance(element, Rect) else (0, 0)
        aspect = self._window.size[0] / self._window.size[1]
        shape.pos = (
            element.x * self._scale + across * aspect / 2,
            element.y * self._scale + up / 2,
        )
        shape.size = (width * self._scale, height * self._scale)
        shape.fillColor = element.colour if element.filled else None
        shape.lineColor = None if element.filled else element.colour
        shape.draw()
