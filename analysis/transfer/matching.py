"""What two studies have in common: sites, by their position, and classes, by their name."""

from typing import NamedTuple

from analysis.errors import AnalysisError
from analysis.recipes.tasks import Task, Wanted, fits
from recording.model import Row
from recording.sites import distance_cm, position, site_name
from recording.studies.stretches import phase_of

FARTHEST_CM = 3.5
"""Reaches a neighbour of the 10-10 system, but not one of the 10-20 system."""
_NAMING = ("condition", "level", "phase", "protocol", "block")


class Pair(NamedTuple):
    """A channel of the study that is fitted on, and the one that stands for it in the other."""

    site: str
    other: str
    distance_cm: float


def pair_sites(sites: list[str], others: list[str]) -> list[Pair]:
    """One to one, the nearest first, in the order of `sites`. T3 and T7 are the same place."""
    near = [
        Pair(site, other, round(apart_cm, 1))
        for site in sites
        for other in others
        if (apart_cm := distance_cm(site_name(site) or "", site_name(other) or "")) is not None
        and apart_cm <= FARTHEST_CM
    ]

    def rank(pair: Pair) -> tuple:
        """Ties fall alike on the left and the right: nearer the midline, then further back."""
        (x, y), (other_x, other_y) = _place(pair.site), _place(pair.other)
        mirrored = (-x, y), (-other_x, other_y)
        # Oz is as near to O1 as to O2, and taking either would make the montage lopsided.
        torn = (x == 0) != (other_x == 0) and mirrored in places
        return pair.distance_cm, torn, abs(x + other_x), y + other_y, pair

    places = {(_place(pair.site), _place(pair.other)) for pair in near}
    pairs: list[Pair] = []
    for pair in sorted(near, key=rank):
        if all(pair.site != one.site and pair.other != one.other for one in pairs):
            pairs.append(pair)
    return sorted(pairs, key=lambda pair: sites.index(pair.site))


def _place(channel: str) -> tuple[float, float]:
    x, y = position(site_name(channel) or "") or (0, 0)
    return round(x, 2), round(y, 2)


def same_classes(task: Task, blocks: list[Row]) -> Task:
    """The task for another study's blocks, with its classes in the same order.

    A class that no block fits is looked for by its name. Relax and Baseline are names of rest.
    """
    classes: dict[str, Wanted] = {}
    for name, wanted in task.classes.items():
        choices: list[Wanted] = [wanted]
        choices += [{key: name} for key in _NAMING]
        if phase_of(name) == "rest":
            choices.append({"phase": "rest"})
        served = (one for one in choices if any(fits(block, one) for block in blocks))
        classes[name] = next(served, wanted)
    found = task.model_copy(update={"classes": classes})
    if lacking := found.lacking(blocks):
        names = sorted({str(block[key]) for block in blocks for key in ("phase", "condition")})
        raise AnalysisError(
            f"No block of it is '{lacking[0]}', as {task.name} needs. Its phases and conditions "
            f"are: {', '.join(filter(None, names[:20]))}. Choose a --task that both studies have, "
            "or name its blocks alike in a study table."
        )
    return found
