"""A banner stands for as long as its cause does."""

from app.console.flow import Step
from app.session.messages import Alarm
from protocols.interaction.events import Notice
from recording import read
from tests.app.test_alarms import slow_stream


def test_a_wrong_rate_is_a_banner_and_a_warning_and_no_notice_outlives_the_run(open_window):
    with slow_stream() as (spec, _):
        t = open_window(spec)
        t.go_to_electrodes()
        t.wait(lambda: "alarm/rate" in t.banners)
        assert "states 256 Hz" in t.flow.alarms["rate"] and not t.flow.holds
        t.pages[Step.ELECTRODES].mains.setCurrentText("60 Hz")
        t.press("Next: protocol")
        t.pages[Step.PROTOCOL].choose("")
        t.press("Start recording")
        assert "Wrong sampling rate" in t.question()
        t.press("Start anyway")
        t.wait(lambda: t.flow.run.stored and t.flow.run.stored.seconds > 4)

        tell, notices = t.context.link.received.emit, lambda: t.context.banners.under("notice")
        tell(Notice("Keys go astray.", "keys"))
        assert not t.button("Dismiss")
        tell(Notice("No stream.", "trigger/VR"))
        tell(Notice("", "keys"))
        assert "notice/keys" not in notices() and "notice/trigger/VR" in notices()
        tell(Notice("No tone."))
        tell(Notice("Debrief the participant.", "reminder/debrief"))
        t.press("Stop recording")
        t.press("Stop the run")
        t.wait(lambda: t.flow.finished)
    assert notices() == {"notice/reminder/debrief"}
    recording = read(t.flow.finished.path)
    assert (round(recording.rate_hz), recording.device.mains_hz) == (200, 60)
    assert "alarm/rate" in [marker.label for marker in recording.markers]
    t.press("Next participant")
    assert not notices()

    tell(Alarm("copies", "Fp1 copies Fp2."))
    tell(Alarm("copies", ""))
    assert t.context.banners.under("alarm/") >= {"alarm/rate"} and "alarm/copies" not in t.banners
    t.context.connect_headset("sim")
    assert not t.context.banners.under("alarm/")
