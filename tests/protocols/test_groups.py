import json
from collections import Counter
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from protocols.interaction.events import Mark
from protocols.reading.parsing import parse
from protocols.running.engine import Options
from protocols.running.headless import simulate
from protocols.structure.model import Protocol


def rest(name, **keys):
    return {"type": "rest", "name": name, "duration_s": 2} | keys


def group(name, blocks, **keys):
    return {"type": "group", "name": name, "blocks": blocks} | keys


def protocol(*blocks):
    return Protocol.model_validate({"name": "p", "title": "P", "blocks": list(blocks)})


def names(made, seed=0, order=0):
    return [block.name for block in made.schedule(seed, order)]


@st.composite
def trees(draw, name="b", depth=3):
    labels = draw(st.fixed_dictionaries({}, optional={"condition": st.sampled_from("xyz")}))
    if not depth or (name != "b" and draw(st.booleans())):
        return rest(name, **labels)
    blocks = [draw(trees(f"{name}{i}", depth - 1)) for i in range(draw(st.integers(1, 3)))]
    order = draw(st.sampled_from(["fixed", "shuffle", "counterbalance"]))
    return group(name, blocks, repeat=draw(st.integers(1, 3)), order=order, **labels)


def written_out(tree, condition=None):
    condition = tree.get("condition", condition)
    if "blocks" not in tree:
        return [(tree["name"], condition)]
    return [leaf for b in tree["blocks"] for leaf in written_out(b, condition)] * tree["repeat"]


@given(trees(), st.integers(0, 2**63), st.integers(0, 500))
def test_any_nesting_runs_each_block_as_often_as_written_with_its_labels(tree, seed, order):
    made, expected = protocol(tree), written_out(tree)
    blocks = made.schedule(seed, order)
    assert Counter((b.name.partition(".")[0], b.condition) for b in blocks) == Counter(expected)
    assert len({block.name for block in blocks}) == len(blocks)
    assert made.duration_s() == approx(2 * len(expected))
    assert names(protocol(tree), seed, order) == [block.name for block in blocks]


def test_passes_are_numbered_from_the_outside_in():
    made = protocol(group("outer", [rest("a"), group("inner", [rest("b")], repeat=2)], repeat=2))
    assert names(made) == ["a.1", "b.1.1", "b.1.2", "a.2", "b.2.1", "b.2.2"]


def test_shuffles_are_even_over_seeds_fresh_on_each_pass_and_blind_to_the_participant():
    made = protocol(group("g", [rest(name) for name in "abc"], order="shuffle", repeat=2))
    runs = ["".join(name[0] for name in names(made, seed)) for seed in range(600)]
    counts = Counter(run[:3] for run in runs)
    assert len(counts) == 6 and all(70 < count < 130 for count in counts.values())
    assert 70 < sum(run[:3] == run[3:] for run in runs) < 130
    assert all(names(made, 7, order) == names(made, 7) for order in range(6))


@given(st.integers(2, 9), st.integers(0, 99), st.randoms(use_true_random=True))
def test_counterbalancing_evens_out_places_and_neighbours_whatever_the_seeds(count, first, random):
    made = protocol(group("g", [rest(f"b{i}") for i in range(count)], order="counterbalance"))
    each = 1 + count % 2
    runs = [names(made, random.getrandbits(31), first + n) for n in range(count * each)]
    places = Counter(place for run in runs for place in enumerate(run))
    neighbours = Counter(pair for run in runs for pair in pairwise(run))
    assert (len(places), len(neighbours)) == (count**2, count * (count - 1))
    assert {*places.values(), *neighbours.values()} == {each}


def test_markers_follow_the_schedule_and_carry_the_groups_labels():
    pair = group("pair", [rest("a"), rest("b", condition="own")], order="counterbalance")
    tree = group("all", [pair], repeat=2, phase="task", condition="stress")
    made = parse(json.dumps({"name": "p", "title": "P", "blocks": [tree]}))
    starts = [
        (event.label, event.detail["phase"], event.detail["condition"])
        for event in simulate(made, Options(1, order=1))
        if isinstance(event, Mark) and event.label.startswith("block_start")
    ]
    assert starts == [
        (f"block_start/{name}.{number}", "task", condition)
        for number in (1, 2)
        for name, condition in (("b", "own"), ("a", "stress"))
    ]
