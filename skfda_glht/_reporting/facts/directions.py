"""Which way a row of a contrast departs from its null value, in the user's labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from skfda_glht._arguments.labels import label_text
from skfda_glht._arrays import Floats, Indices
from skfda_glht._hypotheses.contrasts.standard_rows import describe_row
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._sample.design.cells import factor_names
from skfda_glht._sample.design.factors import Design
from skfda_glht._sample.layout import Layout

_ANSWERS = ("true", "false", "yes", "no")  # levels that say nothing without their factor's name


@dataclass(frozen=True)
class Direction:
    """The two things that a row compares. The row rises where `left` exceeds `right`."""

    left: str
    right: str
    kind: str  # "levels", "slope", "mean", "coefficient", "interaction" or "contrast"
    given: str = ""  # the levels at which other factors are held, such as " (sex = f)"

    def short(self, rises: bool, channel: str | None = None) -> str:
        """Return a form for tables, such as "a > b in knee"."""
        left = f"slope of {self.left}" if self.kind == "slope" else self.left
        sign = ">" if rises else "<"
        text = f"{left} {sign} {self.right}{self.given}"
        return text if channel is None else f"{text} in {channel}"

    def clause(self, rises: bool, channel: str | None) -> str:
        """Return a clause for a paragraph, such as "knee was higher for a than for b"."""
        measured = channel or "the mean"
        if self.kind == "levels":
            comparative = "higher" if rises else "lower"
            return f"{measured} was {comparative} for {self.left} than for {self.right}{self.given}"
        if self.kind == "slope":
            verb = "rose" if rises else "fell"
            return f"{measured} {verb} with {self.left}"

        state = f"above {self.right}" if rises else f"below {self.right}"
        if self.kind == "mean":
            mean = f"mean {channel}" if channel else "the mean"
            return f"{mean} was {state}"
        if self.right == "0":
            state = "positive" if rises else "negative"
        text = f"the {self.kind} {self.left} was {state}"
        return f"{text} in {channel}" if channel else text

    @property
    def size_name(self) -> str:
        """What the row's departure is called: "slope", "difference" or "estimate"."""
        if self.kind == "slope":
            return "slope"
        if self.kind in ("levels", "mean") or self.right != "0":
            return "difference"
        return "estimate"


def read_directions(outcome: Outcome) -> list[Direction]:
    """Return what each row of the contrast compares."""
    weights = outcome.statement.contrast.weights
    rows = zip(outcome.row_names, weights, null_value(outcome), strict=True)
    return [_row_direction(name, row, null, outcome.layout) for name, row, null in rows]


def null_value(outcome: Outcome) -> Floats:
    """Return the null value as (rows, M, channels tested)."""
    right_side = outcome.statement.right_side(outcome.layout.grid)
    if right_side is not None:
        return right_side
    grid = outcome.grid
    n_rows = len(outcome.statement.contrast.weights)
    return np.broadcast_to(0.0, (n_rows, grid.size, len(grid.channel_names)))


def channel_names(outcome: Outcome) -> Sequence[str | None]:
    """Return the tested channels' names; None for a lone channel that has no name."""
    if tuple(outcome.layout.grid.channel_names) == (None,):
        return [None]
    return outcome.grid.channels


def level_text(design: Design, factor: int, code: int) -> str:
    """Name a level; a bare number gets its factor's name, as "0 > 1" would read as nonsense."""
    text = label_text(design.factors[factor].levels[code])
    has_letters = any(map(str.isalpha, text))
    if has_letters and text.lower() not in _ANSWERS:
        return text
    name = factor_names(design)[factor]
    if name.startswith("C(") and name.endswith(")"):  # as a formula marks a factor
        name = name.removeprefix("C(").removesuffix(")")
    return f"{name} {text}"


def _row_direction(name: str, weights: Floats, null: Floats, layout: Layout) -> Direction:
    """Return what one row compares, given its name, its weights and its null value."""
    # Adding 0.0 turns -0.0 into 0.0.
    right = f"{null.flat[0] + 0.0:g}" if np.ptp(null) == 0 else "the null value"
    if not layout.weighs_cells:
        return _coefficient_direction(name, layout)
    if len(weights) == 1 and weights[0] == 1:
        return Direction("mean", right, "mean")
    if right == "0":
        between_levels = _level_direction(weights, layout.design)
        if between_levels is not None:
            return between_levels

    is_named_by_equation = "=" in name.partition(" | ")[0]
    if is_named_by_equation:
        name = describe_row(weights, layout.names)
    is_interaction = name.startswith("(") and ") x (" in name
    return Direction(name, right, "interaction" if is_interaction else "contrast")


def _level_direction(weights: Floats, design: Design) -> Direction | None:
    """Recognise one level less another, with the other factors held fixed or averaged over.

    One cell less another counts too. Any other row gives None.
    """
    added = design.cells[weights > 0]  # (cells, factors): their level codes
    subtracted = design.cells[weights < 0]
    if len(added) == 0 or len(added) != len(subtracted):
        return None
    sides_are_averages = np.allclose(np.abs(weights[weights != 0]) * len(added), 1)
    if not sides_are_averages:
        return None

    for factor in range(len(design.factors)):
        if _differ_only_in(factor, added, subtracted):
            return Direction(
                left=level_text(design, factor, added[0, factor]),
                right=level_text(design, factor, subtracted[0, factor]),
                kind="levels",
                given=_held_levels(design, factor, added),
            )
    if len(added) > 1:
        return None
    return Direction(design.names[weights.argmax()], design.names[weights.argmin()], "levels")


def _differ_only_in(factor: int, added: Indices, subtracted: Indices) -> bool:
    """Tell whether two sets of cells have one level of this factor each, and match in the rest."""
    if np.ptp(added[:, factor]) > 0 or np.ptp(subtracted[:, factor]) > 0:
        return False
    rest_of_added = np.delete(added, factor, axis=1).tolist()
    rest_of_subtracted = np.delete(subtracted, factor, axis=1).tolist()
    return sorted(rest_of_added) == sorted(rest_of_subtracted)


def _held_levels(design: Design, compared: int, cells: Indices) -> str:
    """Return " (sex = f)" for the other factors of which these cells have only some levels."""
    held = []
    for number, (name, factor) in enumerate(zip(factor_names(design), design.factors, strict=True)):
        codes = np.unique(cells[:, number])
        if number != compared and len(codes) < len(factor.levels):
            levels = " or ".join(label_text(factor.levels[code]) for code in codes)
            held.append(f"{name} = {levels}")
    return f" ({', '.join(held)})" if held else ""


def _coefficient_direction(name: str, layout: Layout) -> Direction:
    """Read a regression's coefficient by its name, which for two levels is "factor[a - b]"."""
    design = layout.design
    for number, factor in enumerate(design.factors):
        if not (name.startswith(f"{factor.name}[") and name.endswith("]")):
            continue
        levels = [label_text(level) for level in factor.levels]
        for left_code, left_level in enumerate(levels):
            opening = f"{factor.name}[{left_level} - "
            right_level = name.removeprefix(opening).removesuffix("]")
            if name.startswith(opening) and right_level in levels:
                left = level_text(design, number, left_code)
                right = level_text(design, number, levels.index(right_level))
                return Direction(left, right, "levels")
    is_slope = layout.adjustment is not None and name in layout.adjustment.names
    return Direction(name, "0", "slope" if is_slope else "coefficient")
