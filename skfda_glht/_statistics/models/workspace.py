"""Cut work into pieces, so that memory grows with the data and not with data times columns."""

_NUMBERS = 1_000_000  # that an array may hold, however small the data


def fits(n_numbers: int, n_allowed: int = 0) -> bool:
    """Tell whether an array is within the fixed workspace, or what the data's size allows."""
    return n_numbers <= max(_NUMBERS, n_allowed)


def pieces(length: int, numbers_each: int, n_allowed: int = 0, unit: int = 1) -> list[slice]:
    """Cut an axis into runs of whole units that fit, given the numbers for each of its entries."""
    step = unit * max(max(_NUMBERS, n_allowed) // (unit * numbers_each), 1)
    return [slice(first, min(first + step, length)) for first in range(0, length, step)]
