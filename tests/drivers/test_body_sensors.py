"""Body sensors, sent as their real bridges send them, and the simulator's."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np
import pylsl
import pytest
from brainflow.board_shim import BoardIds
from scipy.signal import find_peaks

from drivers import DeviceError, driver_for
from drivers.brainflow import driver as brainflow_boards
from drivers.lsl import driver as lsl
from drivers.lsl.columns import Columns
from drivers.lsl.streams import Claim
from drivers.replay.driver import Replay
from drivers.replay.streams import BodyReplay, joined
from drivers.sim.driver import SimOptions, Simulator
from drivers.sim.synthetic_body import PULSE_DELAY_S, SyntheticBody, body_streams
from recording import hdf5, read
from recording.body_signals import kinds_of_stream
from tests.drivers.outlets import Sender, gather, numbered, outlet, unique
from tests.processes import wait_until
from tests.recording.exported import START, session

pytestmark = pytest.mark.filterwarnings("ignore:.*pkg_resources")


class Clock:
    now = 100.0

    def __call__(self):
        return self.now


def types(device):
    return [channel.type for channel in device.channels]


def further(driver, key, samples):
    chunks = []

    def enough():
        driver.read()
        chunks.extend(chunk for name, chunk in driver.read_further().items() if name == key)
        return sum(len(chunk.stamps) for chunk in chunks) >= samples

    wait_until(enough)
    return joined(chunks)


def test_the_simulated_waves_hold_their_ground_truth():
    body = SyntheticBody(1)
    body.follow(40, "task", "stress")
    streams = body_streams(body, 80, kinds=("ecg", "ppg", "eda", "ibi"))
    beats = np.array(body.beats_s)
    for kind, height, delay_s in (("ecg", 700, 0), ("ppg", 10.75, PULSE_DELAY_S)):
        peaks, _ = find_peaks(streams[kind].data[:, 0], height, distance=20)
        found = streams[kind].time[peaks]
        np.testing.assert_allclose(
            found - delay_s, beats[: len(found)], atol=0.03 if delay_s else 0.004
        )
        assert len(found) > 95
    strap, skin = streams["ibi"], streams["eda"]
    np.testing.assert_allclose(strap.data[1:, 0], 1000 * np.diff(strap.time), rtol=1e-5)
    peaks, _ = find_peaks(skin.data[:, 0] - body.level_us(skin.time), prominence=0.03)
    np.testing.assert_allclose(skin.time[peaks] - 1.1, body.responses_s[: len(peaks)], atol=0.4)
    assert len(peaks) >= 4


def test_the_simulated_body_answers_stress_more_than_control_and_leaves_the_eeg_alone():
    found = []
    for phase, condition in (("rest", "stress"), ("task", "control"), ("task", "stress")):
        clock = Clock()
        drivers = [
            Simulator(SimOptions(seed=2, channels=2, body=b), clock) for b in ("ibi+eda", "off")
        ]
        for driver in drivers:
            driver.read()
            driver.follow(clock.now, phase, "open")
            driver.follow_condition(clock.now, condition)
        clock.now += 60
        np.testing.assert_array_equal(*(driver.read().data for driver in drivers))
        chunks = drivers[0].read_further()
        intervals = chunks["ibi"].data[15:, 0]
        rmssd = np.sqrt(np.mean(np.diff(intervals) ** 2))
        found.append((60_000 / intervals.mean(), -rmssd, chunks["eda"].data[-300:].min()))
    assert (np.diff(found, axis=0) > [4, 2, 0.5]).all()


@pytest.mark.parametrize(
    ("name", "kind", "columns", "expected"),
    [
        ("PolarBand", "ECG", [("ECG", "ECG", "microvolts")], "ecg"),
        ("RR Polar H10 B1C2", "Markers", [("", "", "")], "ibi"),
        ("PP Polar Sense", "Markers", [("", "", "")], "ibi"),
        ("HR Polar H10", "Markers", [("", "", "")], "hr"),
        ("RRinterval", "ExciteOMeter", [("", "", "")], "ibi"),
        ("Raw ECG", "EEG", [("", "", "")], "ecg"),
        ("Muse", "PPG", [(f"PPG{n}", "PPG", "mmHg") for n in (1, 2)], "ppg ppg"),
        ("PPG_IR", "PPGInfrared", [("", "", "")], "ppg"),
        ("SCR_AMP", "SCRAmplitude", [("", "", "")], "misc"),
        ("OpenSignals", "98:D3", [("nSeq", "", ""), ("EDABITREV0", "", "")], "misc eda"),
        (
            "Belt",
            "",
            [("Ch1", "", "uS"), ("Chest", "Respiration", ""), ("RR", "", "")],
            "eda resp misc",
        ),
        ("ECG study", "EEG", [("", "", "")] * 2, " "),
        ("Cap", "EEG", [("Fp1", "ECG", ""), ("Sync pulse", "", "")], " misc"),
    ],
)
def test_senders_are_known_by_what_they_say(name, kind, columns, expected):
    assert kinds_of_stream(name, kind, columns) == expected.split(" ")


@pytest.fixture(scope="module")
def straps(tmp_path_factory):
    """Opened together, since each has to wait for namesakes."""
    study, tag = tmp_path_factory.mktemp("study"), unique()
    (study / "devices").mkdir()
    (study / "devices/belt.yaml").write_text(
        "driver: lsl\nchannels:\n  - {source: 2, name: Beats, type: ibi, unit: 1/1024 s}\n"
    )
    made = {
        "ms": (outlet(f"RR {tag}", 1, 0, "Markers", "int32"), f"lsl:RR {tag}"),
        "s": (outlet(f"{tag}s", ["HR", "RR1", "RR2"], 1, "HR"), f"lsl:{tag}s"),
        "ticks": (outlet(f"{tag}t", 1, 0, "x"), f"lsl:{tag}t,signals=ibi,unit=1/1024s"),
        "profile": (outlet(f"{tag}p", 2, 0, "x"), f"belt:{tag}p"),
        "hr": (outlet(f"HR {tag}", 1, 0, "Markers", "int32"), f"lsl:HR {tag}"),
        "skin": (outlet(f"{tag}e", ["GSR"], 15, "EDA", unit=["nS"]), f"lsl:{tag}e"),
        "counts": (outlet(f"{tag}c", 1, 15, "EDA"), f"lsl:{tag}c"),
        "ecg": (outlet(f"{tag}g", ["ECG"], 130, "ECG", unit=["microvolts"]), f"lsl:{tag}g"),
    }
    drivers = {key: driver_for(spec, study, further=True) for key, (_, spec) in made.items()}
    with ThreadPoolExecutor(len(made)) as pool:
        devices = dict(zip(drivers, pool.map(lambda d: d.open(), drivers.values()), strict=True))
    yield {key: (made[key][0], drivers[key], devices[key]) for key in made}
    for driver in drivers.values():
        driver.close()


@pytest.mark.parametrize(
    ("key", "sent", "channels", "rate_hz", "expected"),
    [
        ("ms", [[812], [790]], ["ibi ms"], 0, [[812], [790]]),
        (
            "s",
            [[70, 0.8, 0.75], [71, 0, 0], [72, 0.9, -1]],
            ["hr bpm", "ibi ms"],
            0,
            [[70, 800], [70, 750], [71, np.nan], [72, 900]],
        ),
        ("ticks", [[1024], [512]], ["ibi ms"], 0, [[1000], [500]]),
        ("profile", [[7, 1024], [7, 0], [7, 768]], ["ibi ms"], 0, [[1000], [750]]),
        ("hr", [[71]], ["hr bpm"], 0, [[71]]),
        ("skin", [[4200]], ["eda µS"], 15, [[4.2]]),
        ("counts", [[512]], ["eda "], 15, [[512]]),
        ("ecg", [[9000], [-9000]], ["ecg µV"], 130, [[9000], [-9000]]),
    ],
)
def test_a_sensor_is_typed_and_scaled(straps, key, sent, channels, rate_hz, expected):
    sender, driver, device = straps[key]
    assert [f"{c.type} {c.unit}" for c in device.channels] == channels
    assert device.rate_hz == rate_hz
    assert ["unit=uS" in text for text in device.warnings] == [True] * (key == "counts")
    now = pylsl.local_clock()
    for row in sent:
        sender.push_sample(row, now)
    chunk = gather(driver, len(expected))
    np.testing.assert_allclose(chunk.data, expected, rtol=1e-6)
    np.testing.assert_allclose(chunk.stamps, now, rtol=0, atol=1e-3)


def test_a_live_cap_keeps_its_numbered_electrodes_and_its_body_channels():
    labels = [*(f"E{number}" for number in range(1, 33)), "Cz", "GSR", "Resp", "AUX1"]
    columns = Columns([Claim(label) for label in labels], "EEG", "", named=False)
    assert types(columns) == ["eeg"] * 33 + ["eda", "resp", "misc"]


def test_discovery_lists_sensors_as_such(straps):
    cap = outlet(unique(), ["Fp1", "ECG"])
    found = {each.title: each for each in lsl.find()}
    body = {key: found.get(sender.get_info().name()) for key, (sender, *_) in straps.items()}
    assert [body[key].body for key in ("ms", "s", "ecg")] == [("ibi",), ("hr", "ibi"), ("ecg",)]
    assert "skin conductance at 15 Hz" in body["skin"].detail
    assert found[cap.get_info().name()].body == ()


@pytest.mark.parametrize(
    ("key", "options", "said"),
    [
        ("ticks", "", "signals=ibi"),
        ("ecg", ",unit=uS", "suits no"),
        ("ecg", ",signals=x", "no 'x'"),
    ],
)
def test_a_wrong_spec_names_its_remedy(straps, key, options, said):
    with pytest.raises(DeviceError, match=said):
        driver_for(f"lsl:{straps[key][0].get_info().name()}{options}", further=True).open()


def test_muse_lsls_namesakes_give_the_eeg_and_its_pulse_which_may_come_back():
    name, source = unique(), unique()

    def pulse():
        made = outlet(name, ["PPG1", "PPG2", "PPG3"], 64, "PPG", source_id=f"Muse{source}")
        return Sender(made, lambda numbers: np.tile(numbers[:, None], 3))

    eeg = Sender(outlet(name, ["TP9"], 256, source_id=f"Muse{source}"), numbered)
    with eeg, closing(driver_for(f"lsl:{name}")) as driver:
        with pulse():
            assert types(driver.open()) == ["eeg"]
            assert (types(device := driver.further()["ppg"]), device.rate_hz) == (["ppg"] * 3, 64)
            assert set(np.diff(further(driver, "ppg", 30).data[:, 0])) == {1}
        wait_until(lambda: not driver.read_further() and driver._sibling._search)
        assert set(np.diff(gather(driver, 100).data[:, 0])) == {1}
        with pulse():
            further(driver, "ppg", 10)


def test_the_synthetic_boards_second_preset_is_a_further_stream():
    with closing(driver_for("brainflow:synthetic")) as driver:
        driver.open()
        [(key, device)] = driver.further().items()
        chunk = further(driver, key, 50)
    assert {"eda", "ppg"} < set(types(device)) and chunk.data.shape[1] == len(device.channels)
    assert 0 < pylsl.local_clock() - chunk.stamps[-1] < 30
    with closing(driver_for("brainflow:synthetic,body=off,signals=ecg", further=True)) as driver:
        assert set(types(device := driver.open())[1:]) == {"misc"}
        assert (types(device)[0], device.warnings, driver.further()) == ("ecg", (), {})


def played(path, columns, stamp_column, rate_hz):
    rows = np.zeros((2000, columns))
    rows[:, 1], rows[:, stamp_column] = np.arange(2000), 1.7e9 + np.arange(2000) / rate_hz
    np.savetxt(path, rows, "%.4f", "\t")
    return path


def test_an_emotibit_gives_its_pulse_and_its_skin(tmp_path):
    pulse, skin = played(tmp_path / "a.csv", 6, 4, 25), played(tmp_path / "b.csv", 8, 4, 15)
    spec = f"brainflow:playback,master_board=emotibit,file_aux={pulse},file_anc={skin}"
    with closing(driver_for(spec, further=True)) as driver:
        assert (types(device := driver.open()), device.rate_hz) == (["ppg"] * 3, 25)
        device = driver.further()["eda"]
        assert (device.channels[0].unit, device.rate_hz) == ("µS", 15)
        assert list(gather(driver, 5).data[:5, 0]) == [0, 1, 2, 3, 4]
        assert list(further(driver, "eda", 5).data[:5, 0]) == [0, 1, 2, 3, 4]


def test_a_muses_pulse_is_switched_on_only_when_asked_for_and_stamped_by_the_packet(tmp_path):
    boards = [(BoardIds.MUSE_2_BOARD, {}), (BoardIds.MUSE_2_BOARD, {"body": "on"})]
    boards += [(BoardIds.MUSE_S_BLED_BOARD, {"body": "on"})]
    commands = [brainflow_boards.BrainFlowBoard(*board)._commands for board in boards]
    assert commands == [[], ["p50"], ["p61"]]
    eeg, pulse = played(tmp_path / "a.csv", 8, 6, 256), played(tmp_path / "b.csv", 6, 4, 64)
    spec = f"brainflow:playback,master_board=muse-2,file={eeg},file_anc={pulse}"
    with closing(driver_for(spec)) as driver:
        driver.open()
        chunk = further(driver, "ppg", 18)
    assert list(chunk.data[:18, 0]) == list(range(18))
    assert not np.ptp(chunk.stamps.reshape(-1, 6), axis=1).any()


def test_a_replay_keeps_streams_with_their_eeg_over_gaps_and_the_files_end(tmp_path):
    source = session(drift=0)
    source.streams = body_streams(SyntheticBody(1), 41, START, ("eda", "ibi"))
    source.streams["eda"].data[:, 0] = source.streams["eda"].time - START
    hdf5.write(source, tmp_path / "a.h5")
    replay, eeg, skin = Replay({"rest": tmp_path / "a.h5"}, clock := Clock()), [], []
    assert {name: d.kind for name, d in replay.further().items()} == dict.fromkeys(
        source.streams, "replayed"
    )
    replay.read()
    for _ in range(50):
        clock.now += 1.013
        eeg.append(replay.read())
        skin.append(replay.read_further()["eda"])
    eeg, skin = joined(eeg), joined(skin)
    assert len(skin.stamps) == pytest.approx(16 * 50.65, abs=3)
    with_it = eeg.data[np.searchsorted(eeg.stamps, skin.stamps + 1e-6) - 1, 0]
    np.testing.assert_allclose(skin.data[:, 0], with_it, atol=0.0051)

    no_ecg = source.device.model_copy(update={"channels": source.device.channels[:2]})
    hdf5.write(replace(source, device=no_ecg, data=source.data[:, :2]), tmp_path / "b.h5")
    alone = BodyReplay(Replay({"rest": tmp_path / "b.h5"}, clock))
    assert (types(alone.open()), list(alone.further()), alone.read()) == (["eda"], ["ibi"], None)
    clock.now += 5
    assert len(alone.read().stamps) == 80
    np.testing.assert_array_equal(
        alone.read_further()["ibi"].data[:3], source.streams["ibi"].data[:3]
    )


def test_a_replay_as_a_further_device_is_its_body_channels(data):
    file = data / "eegmat/Subject00_2.edf"
    with closing(driver_for(f"replay:{file}", further=True)) as driver:
        assert types(driver.open()) == ["ecg"]
        chunk = gather(driver, 20)
    source = read(file)
    np.testing.assert_array_equal(
        chunk.data[:20, 0], source.data[:20, types(source.device).index("ecg")]
    )
    with pytest.raises(DeviceError, match="no ECG, pulse"):
        driver_for(f"replay:{data / 'formats/emotiv-epoc.edf'}", further=True)
