"""Counterbalanced orders."""


def balanced_order(count: int, participant_number: int) -> list[int]:
    """A row of a Williams (1949) square: each thing comes in each place, and after each other
    thing, equally often over `count` participants, or twice that many if `count` is odd."""
    first = [(step + 1) // 2 if step % 2 else -step // 2 for step in range(count)]
    if count % 2:
        row, backwards = divmod(participant_number, 2)
    else:
        row, backwards = participant_number, 0
    order = [(place + row) % count for place in first]
    return order[::-1] if backwards else order
