"""Display filters, and what the live widgets really paint."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtGui import QColor, QPalette

from analysis.quality.status import Contact
from app.console import theme
from app.console.live.display_filter import DisplayFilter
from app.console.live.head_map import HeadMap
from app.console.live.history import History
from app.console.live.spectrum import Spectrum
from app.console.live.traces import Traces, envelope
from app.console.screen_view import ScreenView
from protocols.display.screens import Circle, Screen

RATE_HZ = 250.0
TIME = 1000 + np.arange(2000) / RATE_HZ


def sine(hz, amplitude_uv=20.0):
    return (amplitude_uv * np.sin(2 * np.pi * hz * TIME))[:, None].astype(np.float32)


@pytest.mark.parametrize(("hz", "gain"), [(10, 1), (50, 0), (100, 0), (75, 1), (0, 0)])
def test_the_filter_passes_the_band_and_stops_mains_and_offset(hz, gain):
    out = DisplayFilter(RATE_HZ, (0.5, 110), 50)(sine(hz) + 4000)
    assert out[1000:].std() * np.sqrt(2) / 20 == pytest.approx(gain, abs=0.03)
    assert np.abs(out).max() < 40


@given(st.lists(st.integers(0, 2000), max_size=8))
def test_chunks_filter_like_the_whole(cuts):
    data = sine(10) + sine(50)
    chunked = DisplayFilter(RATE_HZ, (1, 40), 50)
    out = np.concatenate([chunked(chunk) for chunk in np.split(data, sorted(cuts))])
    np.testing.assert_allclose(out, DisplayFilter(RATE_HZ, (1, 40), 50)(data), atol=1e-9)


def test_a_missing_sample_does_not_blank_the_rest_and_slow_rates_work():
    data = sine(10)
    data[5] = np.nan
    assert np.isnan(DisplayFilter(64, (0.1, 100), 50)(data)).sum() == 1


def test_history_keeps_the_latest_samples_unaltered():
    history, data = History(1, 10), np.arange(2000, dtype=np.float32)[:, None]
    for start in range(0, 2000, 40):
        history.add(data[start : start + 40], TIME[start : start + 40])
    np.testing.assert_array_equal(history.raw[-310:], data[-310:])
    assert history.count == 2000


def test_the_envelope_keeps_a_one_sample_spike():
    data = sine(10)
    data[777] = 500
    assert envelope(TIME, data, 16)[1].max() == 500


def test_a_spike_scrolls_to_its_time(qtbot):
    traces, history = Traces(), History(1, RATE_HZ)
    qtbot.addWidget(traces)
    traces.resize(1100, 238)
    traces.show_history(history, ["Cz"])
    data = np.zeros((2000, 1), np.float32)
    data[750] = 45
    for start in range(0, 2000, 8):
        history.add(data[start : start + 8], TIME[start : start + 8])
        traces.advance(TIME[start + 7])
    image = traces.grab().toImage()
    inked = [x for x in range(92, 1092) if image.pixelColor(x, 60).lightness() < 240]
    # The plot is 1000 pixels for 10 s and ends at 1092; the spike is 5 s old.
    assert inked and all(abs(x - 592) <= 2 for x in inked)


def test_the_spectrum_gives_the_power_of_a_sine_and_leaves_out_mains(qtbot):
    spectrum, history = Spectrum(), History(1, RATE_HZ)
    qtbot.addWidget(spectrum)
    history.add(sine(10) + sine(50), TIME)
    spectrum.show_signal(history, [0], 50)
    assert spectrum.powers_uv2["alpha"] == pytest.approx(20**2 / 2, rel=0.01)
    assert spectrum.powers_uv2["gamma"] < 1


@pytest.mark.parametrize(("window", "colours"), [("#eee", theme.LIGHT), ("#222", theme.DARK)])
def test_an_electrode_without_a_site_shows_its_status_in_either_palette(
    qtbot, qapp, request, window, colours
):
    before = qapp.palette()
    request.addfinalizer(lambda: qapp.setPalette(before))
    qapp.setPalette(QPalette(QColor(window)))
    head = HeadMap()
    qtbot.addWidget(head)
    head.resize(300, 260)
    head.show_sites({"Cz": (0, 0), "E1": None})
    head.show_contacts({"Cz": Contact.EEG, "E1": Contact.AIR})
    at = head.places()["E1"][0].toPoint()
    assert head.grab().toImage().pixelColor(at.x() + 13, at.y()).name() == colours.bad


def test_the_participants_screen_has_y_up(qtbot):
    view = ScreenView()
    qtbot.addWidget(view)
    view.resize(320, 200)
    view.show_screen(Screen("dot", (Circle(0.05, x=0.5, y=0.25, colour="#ff0000"),)))
    assert view.grab().toImage().pixelColor(260, 50).name() == "#ff0000"
