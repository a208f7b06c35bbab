"""Which way a row of a contrast departs from its null value, in the user's labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from skfda_glht._arguments.labels import label_text
from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.contrasts.standard_rows import describe_row
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._sample.design.cells import factor_names
from skfda_glht._sample.design.factors import Design
from skfda_glht._sample.layout import Layout


@dataclass(frozen=True)
class Direction:
    """The two things that a row compares."""

    left: str
    right: str
    kind: str  # "levels", "slope", "mean", "coefficient", "interaction" or "contrast"
    given: str = ""  # the levels at which other factors are held

    def short(self, rises: bool, channel: str | None = None) -> str:
        """Return a form for tables, such as "a > b in knee"."""
        left = f"slope of {self.left}" if self.kind == "slope" else self.left
        text = f"{left} {'>' if rises else '<'} {self.right}{self.given}"
        return text if channel is None else f"{text} in {channel}"

    def clause(self, rises: bool, channel: str | None) -> str:
        """Return a clause for a paragraph, such as "knee was higher for a than for b"."""
        if self.kind == "levels":
            verb = "higher" if rises else "lower"
            sides = f"for {self.left} than for {self.right}{self.given}"
            return f"{channel or 'the mean'} was {verb} {sides}"
        if self.kind == "slope":
            return f"{channel or 'the mean'} {'rose' if rises else 'fell'} with {self.left}"
        state = f"{'above' if rises else 'below'} {self.right}"
        if self.kind == "mean":
            return f"{'mean ' + channel if channel else 'the mean'} was {state}"
        if self.right == "0":
            state = "positive" if rises else "negative"
        return f"the {self.kind} {self.left} was {state}" + (f" in {channel}" if channel else "")

    @property
    def size_name(self) -> str:
        """What the row's departure is called."""
        names = {"levels": "difference", "mean": "difference", "slope": "slope"}
        return names.get(self.kind, "estimate" if self.right == "0" else "difference")


def read_directions(outcome: Outcome) -> list[Direction]:
    """Return the direction of each row."""
    layout, statement = outcome.layout, outcome.statement
    null_values = null_value(outcome)
    found = []
    for name, row, null in zip(
        outcome.row_names, statement.contrast.weights, null_values, strict=True
    ):
        right = f"{null.flat[0] + 0.0:g}" if np.ptp(null) == 0 else "the null value"
        if layout.coefficients is not None:
            found.append(_of_coefficient(name, layout))
        elif len(row) == 1 and row[0] == 1:
            found.append(Direction("mean", right, "mean"))
        elif right == "0" and (levels := _of_levels(row, layout.design)) is not None:
            found.append(levels)
        else:
            if "=" in name.partition(" | ")[0]:  # named by its whole equation
                name = describe_row(row, layout.names)
            crossed = name.startswith("(") and ") x (" in name
            found.append(Direction(name, right, "interaction" if crossed else "contrast"))
    return found


def null_value(outcome: Outcome) -> Floats:
    """Return the null value as (rows, M, channels tested)."""
    found, grid = outcome.statement.right_side(outcome.layout.grid), outcome.grid
    shape = (len(outcome.statement.contrast.weights), grid.size, len(grid.channel_names))
    return np.broadcast_to(0.0, shape) if found is None else found


def channel_names(outcome: Outcome) -> Sequence[str | None]:
    """Return the tested channels' names; None for a lone channel that has no name."""
    return [None] if tuple(outcome.layout.grid.channel_names) == (None,) else outcome.grid.channels


def _of_levels(row: Floats, design: Design) -> Direction | None:
    """Recognise one level less another, with the other factors held fixed or averaged over."""
    plus, minus = design.cells[row > 0], design.cells[row < 0]
    if not 0 < len(plus) == len(minus) or not np.allclose(np.abs(row[row != 0]) * len(plus), 1):
        return None
    for i in range(len(design.factors)):
        others = [np.delete(side, i, axis=1).tolist() for side in (plus, minus)]
        if np.ptp(plus[:, i]) or np.ptp(minus[:, i]) or sorted(others[0]) != sorted(others[1]):
            continue
        held = []
        for j, (name, factor) in enumerate(zip(factor_names(design), design.factors, strict=True)):
            codes = np.unique(plus[:, j])
            if j != i and len(codes) < len(factor.levels):
                held.append(f"{name} = {' or '.join(label_text(factor.levels[c]) for c in codes)}")
        sides = (level_text(design, i, side[0, i]) for side in (plus, minus))
        return Direction(next(sides), next(sides), "levels", f" ({', '.join(held)})" * bool(held))
    if len(plus) > 1:
        return None
    return Direction(design.names[row.argmax()], design.names[row.argmin()], "levels")


def _of_coefficient(name: str, layout: Layout) -> Direction:
    design = layout.design
    for i, factor in enumerate(design.factors):
        levels, start = [label_text(level) for level in factor.levels], f"{factor.name}["
        for first, level in enumerate(levels if name.startswith(start) else ()):
            rest = name.removeprefix(f"{start}{level} - ")
            if rest != name and rest.endswith("]") and rest[:-1] in levels:
                second = levels.index(rest[:-1])
                return Direction(
                    level_text(design, i, first), level_text(design, i, second), "levels"
                )
    is_slope = layout.adjustment is not None and name in layout.adjustment.names
    return Direction(name, "0", "slope" if is_slope else "coefficient")


def level_text(design: Design, factor: int, code: int) -> str:
    """Name a level; a bare number gets its factor's name, as "0 > 1" would read as nonsense."""
    text = label_text(design.factors[factor].levels[code])
    bare = text.lower() in ("true", "false", "yes", "no") or not any(map(str.isalpha, text))
    name = factor_names(design)[factor]
    name = name[2:-1] if name.startswith("C(") and name.endswith(")") else name
    return f"{name} {text}" if bare else text
