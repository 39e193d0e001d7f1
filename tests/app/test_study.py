from datetime import datetime, timedelta

import numpy as np
import pytest

import protocols
from app.session.plan import RunPlan, SessionError
from app.study.planning import enrol, resumption
from app.study.study import Study
from protocols.interaction.events import Command, Ended, Mark
from protocols.running.engine import Options
from protocols.running.headless import simulate
from recording import Recording, hdf5, read
from recording.journal import FactRecord, JournalReader
from recording.model import Marker
from tests.app.test_live_index import quick_model
from tests.processes import kill_tree, launch, stresslab, stresslab_json, wait_until
from tests.recording.examples import DEVICE

MONDAY = datetime(2026, 3, 2, 10).astimezone()


def visit(plan, when=MONDAY, stop_at_s=None):
    """Store a run of the plan, answered headless, and return the warnings it started with."""
    plan, warnings = enrol(plan, when)
    info = plan.to_message().info
    options = Options(
        info.seed,
        start_block=plan.start_block,
        autopilot=True,
        folder=plan.protocol.folder,
        order=plan.order,
        seen_items=plan.seen_items,
    )
    script = [(stop_at_s, Command.STOP)] if stop_at_s else []
    events = simulate(plan.protocol.protocol, options, script)
    info.started = when.isoformat()
    info.outcome = next(event.outcome for event in events if isinstance(event, Ended))
    markers = [Marker(e.time, e.label, e.detail) for e in events if isinstance(e, Mark)]
    empty = Recording(info, DEVICE, np.empty((0, 2), "f4"), np.empty(0), np.empty(0), markers)
    hdf5.write(empty, plan.folder / f"{info.id}.h5")
    return warnings


def plan_of(folder, code, name, **more):
    return RunPlan(folder, code, protocols.load(name), **more)


def test_orders_alternate_by_enrolment_and_the_next_visit_is_proposed(tmp_path):
    assert visit(plan_of(tmp_path, "P07", "matt-control")) == []
    study = Study(tmp_path)
    due = {
        code: study.standing(code).next_protocol(study.series(study.standing(code)))
        for code in ("p07", "P09")
    }
    assert due == {"p07": "matt-stress", "P09": "matt-stress"}
    [warning] = visit(plan_of(tmp_path, "P09", "matt-control"))
    assert "Run matt-stress first" in warning
    assert visit(plan_of(tmp_path, "P11", "matt-control")) == []


@pytest.mark.parametrize(("hours", "warned"), [(3, True), (23.9, True), (24.1, False)])
def test_the_minimum_gap_is_a_day_for_matt(tmp_path, hours, warned):
    visit(plan_of(tmp_path, "P01", "matt-control"))
    _, warnings = enrol(plan_of(tmp_path, "P01", "matt-stress"), MONDAY + timedelta(hours=hours))
    assert ["Wait until 2026-03-03 10:00" in warning for warning in warnings] == [True] * warned


def test_a_rehearsal_takes_no_place_in_the_study(tmp_path):
    visit(plan_of(tmp_path, "TEST", "word-problems-visual", autopilot=True))
    assert Study(tmp_path).participants == []
    plan, warnings = enrol(plan_of(tmp_path, "TEST", "word-problems-visual"))
    assert (plan.order, plan.seen_items, warnings) == (0, frozenset(), [])


def test_no_problem_comes_twice_even_with_the_same_seed(tmp_path):
    for day, name in enumerate(["word-problems-visual", "word-problems-audio"] * 3):
        visit(plan_of(tmp_path, "P01", name, seed=1), MONDAY + timedelta(days=day))
    items = [item for one in Study(tmp_path).visits for item in one.items]
    assert len(items) == len(set(items)) == 18


def test_the_list_of_participants_sets_the_order_and_catches_a_mistyped_code(tmp_path):
    (tmp_path / "Participants.csv").write_text("Our study\n\nCode;Age\nB2;31\nA1;25\n", "utf-16")
    assert enrol(plan_of(tmp_path, "A1", "calibration"))[0].order == 1
    assert "not in the list" in enrol(plan_of(tmp_path, "A7", "calibration"))[1][0]
    (tmp_path / "Participants.csv").write_text("participant\nfirst last\n")
    assert "line 2: A participant is a code" in Study(tmp_path).problems[0]


def test_a_resumed_run_is_done_and_needs_no_gap(tmp_path):
    visit(plan_of(tmp_path, "P01", "matt-control"), stop_at_s=500)
    [cut] = Study(tmp_path).standing("P01").interrupted
    plan = resumption(cut, tmp_path)
    assert (cut.info.planned[plan.start_block][0], plan.seed) == ("level-2", cut.info.seed)
    assert visit(plan, MONDAY + timedelta(minutes=20)) == []
    standing = Study(tmp_path).standing("P01")
    assert (standing.done, standing.interrupted) == (["matt-control"], [])


def test_a_killed_run_is_recovered_and_resumed_in_a_linked_file(tmp_path):
    (model := tmp_path / "model.json").write_text(quick_model().model_dump_json())
    process = launch(
        *("run", "calibration", "--device", "sim", "--participant", "P01", "--out", tmp_path),
        *("--autopilot", "--windowed", "--time-scale", "0.5", "--model", model),
    )
    [journal] = wait_until(lambda: list(tmp_path.glob("*.journal")))

    def markers():
        return [
            r.value
            for r in JournalReader(journal)
            if isinstance(r, FactRecord) and r.name == "marker"
        ]

    wait_until(lambda: any(marker["detail"].get("eyes") == "closed" for marker in markers()))
    kill_tree(process)
    [first] = stresslab_json("recover", tmp_path)["recovered"]
    [listed] = stresslab_json("study", tmp_path, "--rehearsals")["participants"]
    assert listed["resumable"] == [first]
    second = stresslab_json("resume", first, "--device", "sim", "--windowed")["file"]
    before, after = read(first), read(second)
    assert (after.info.resumes, after.info.outcome) == (before.info.id, "completed")
    assert after.tables["model"] == before.tables["model"]
    assert after.blocks[0].name == before.blocks[-1].name != before.blocks[0].name
    assert "no interrupted" in stresslab("resume", second, "--device", "sim").stderr


def test_a_bank_that_has_run_out_is_refused_before_the_run(tmp_path):
    with pytest.raises(SessionError, match="new to this participant"):
        for day in range(30):
            visit(plan_of(tmp_path, "P01", "word-problems-visual"), MONDAY + timedelta(days=day))
    assert {one.info.outcome for one in Study(tmp_path).visits} == {"completed"}
