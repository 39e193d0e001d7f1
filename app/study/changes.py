"""Whether a protocol is still the one that the study's earlier participants ran."""

from collections.abc import Iterable
from functools import cache

from analysis.check.wording import listed
from app.study.visits import Visit
from protocols import ProtocolError, ProtocolFile
from protocols.reading.parsing import parse
from protocols.reading.procedure import differences, digests

_MOST_VERSIONS = 3
_MOST_PLACES = 6


def procedure_warnings(file: ProtocolFile, visits: Iterable[Visit]) -> list[str]:
    """One for each earlier version of this protocol, the latest first."""

    @cache
    def changes_since(text: str) -> list[str]:
        try:
            return [] if text == file.text else differences(parse(text), file.protocol)
        except ProtocolError:
            return ["the text differs, and the earlier one cannot be read here to say where"]

    name, files = file.protocol.name, digests(file)
    versions: dict[tuple[str, ...], list[str]] = {}
    for info in (visit.info for visit in visits):
        if info.protocol_name == name and info.protocol_text:
            changed = (
                f for f, digest in info.protocol_files.items() if files.get(f, digest) != digest
            )
            places = (
                *changes_since(info.protocol_text),
                *(f"the file {f} has changed" for f in changed),
            )
            if places:
                versions[places] = [*versions.pop(places, []), info.participant]
    warnings = []
    for places, codes in list(reversed(versions.items()))[:_MOST_VERSIONS]:
        more = f"; and {len(places) - _MOST_PLACES} more" if places[_MOST_PLACES:] else ""
        warnings.append(
            f"The procedure of {name} differs from what {listed(sorted(codes))} ran: "
            f"{'; '.join(places[:_MOST_PLACES])}{more}. Put it back, or give the protocol a new "
            "name if the change is meant."
        )
    return warnings
