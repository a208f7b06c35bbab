"""Refuse a model that has too many columns, before they are made."""

from skfda_glht._arguments.limits import MAX_COLUMNS


def check_part_width(n_columns: int, part: str, advice: str) -> None:
    """Refuse a variable, call or term that alone takes more columns than a model may have."""
    if n_columns > MAX_COLUMNS:
        raise ValueError(
            f"{part} takes at least {n_columns:,} columns, past the limit of {MAX_COLUMNS} for a "
            f"model. {advice}"
        )


def check_level_count(n_levels: int, factor: str) -> None:
    """Refuse a factor with more levels than a model has room for."""
    check_part_width(
        n_levels - 1,
        f"With its {n_levels:,} levels, {factor}",
        "Merge levels, give measurements as numbers, and pass subject ids as subjects=.",
    )
