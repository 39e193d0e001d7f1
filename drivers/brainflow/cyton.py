"""Whether a Cyton carries a Daisy, which BrainFlow takes on trust.

With a Daisy, packets alternate between the two boards and otherwise look the same. Read as the
wrong kind, 8 channels are stored twice, or each channel alternates between two electrodes.
"""

from collections.abc import Callable

from drivers.base import DeviceError

_RESET, _EIGHT_CHANNELS, _SIXTEEN_CHANNELS = "v", "c", "C"


def match_daisy(ask: Callable[[str], str], wanted: bool, config: str) -> tuple[str, ...]:
    """Bring the board to the kind that was chosen, or refuse it. Returns warnings.

    `ask` sends a command and gives the reply. `config` holds the commands that will follow.
    """
    fitted = _is_fitted(ask)
    if wanted and fitted is False:
        raise DeviceError(
            "This Cyton has no Daisy, so channels 9 to 16 would only copy 1 to 8. Choose "
            "openbci-cyton (brainflow:cyton), or switch the board off and seat the Daisy firmly."
        )
    undoing = _EIGHT_CHANNELS if wanted else _RESET + _SIXTEEN_CHANNELS
    if fitted and (command := next((c for c in undoing if c in config), "")):
        raise DeviceError(
            f"The command '{command}' in config would switch the Daisy {'off' if wanted else 'on'}"
            ", and mix up the channels. Leave it out, or choose the other kind of Cyton."
        )
    if fitted is None:
        return (
            "The Cyton did not say whether it has a Daisy. Look at the board: if the wrong kind "
            "was chosen, its channels are mixed up. Move the dongle closer, and connect again.",
        )
    if wanted or not fitted:
        return ()
    if "daisy removed" not in ask(_EIGHT_CHANNELS):
        raise DeviceError(
            "This Cyton has a Daisy that did not switch off, so each channel would alternate "
            "between two electrodes. Choose openbci-daisy (brainflow:cyton-daisy), or take it off."
        )
    if _EIGHT_CHANNELS in config:  # The user asked for just this.
        return ()
    return (
        "This Cyton has a Daisy, which was switched off: only channels 1 to 8 are recorded. For "
        "all 16, choose openbci-daisy. If 8 are meant, add config=c to the spec.",
    )


def _is_fitted(ask: Callable[[str], str]) -> bool | None:
    for _ in range(2):
        greeting = ask(_RESET)
        if "On Daisy" in greeting:
            return True
        # The Daisy's line comes between these two. A greeting that lacks either was cut short.
        if "ADS1299" in greeting and "LIS3DH" in greeting:
            return False
    return None
