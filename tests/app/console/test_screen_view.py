"""The console's copy of the participant's screen."""

import numpy as np
from PySide6.QtGui import QImage

from app.console.screen_view import render
from protocols.display.screens import BACKGROUND, Image, Polygon, Screen, Text


def draw(*elements):
    return render(Screen("test", elements), (800, 500))


def test_a_polygon_points_up(qapp):
    image = draw(Polygon(((-0.4, 0), (0.4, 0), (0, 0.4)), "#ff0000"))
    assert image.pixelColor(400, 100).name() == "#ff0000"
    assert image.pixelColor(400, 400).name() == image.pixelColor(250, 100).name() == BACKGROUND


def test_a_picture_keeps_its_proportions(qapp, tmp_path):
    picture = QImage(40, 10, QImage.Format.Format_RGB32)
    picture.fill("#00ff00")
    picture.save(str(tmp_path / "wide.png"))
    image = draw(Image(tmp_path / "wide.png", 0.8, 0.8))
    assert image.pixelColor(595, 295).name() == "#00ff00"
    assert image.pixelColor(605, 295).name() == image.pixelColor(595, 305).name() == BACKGROUND


def test_a_missing_picture_is_named(qapp, tmp_path):
    assert draw(Image(tmp_path / "gone.png")) != draw()


def test_arabic_ends_on_the_left(qapp):
    def lit_columns(text):
        image = draw(Text(text, height=0.15, colour="#ffffff"))
        pixels = np.frombuffer(image.constBits(), np.uint8).reshape(500, 800, 4)
        lit = (pixels[..., 0] > 128).sum(axis=0)
        return np.trim_zeros(lit)

    # The solid block has no direction of its own, so it goes where the sentence ends.
    arabic, latin = lit_columns("سم █"), lit_columns("so █")
    assert arabic[:20].mean() > 2 * arabic[-20:].mean()
    assert latin[-20:].mean() > 2 * latin[:20].mean()
