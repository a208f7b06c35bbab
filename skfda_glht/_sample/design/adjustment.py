"""Note how each covariate, or numeric predictor, entered the model."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from skfda_glht._storage.records import record

from .covariates import Variable, subject_average, varies_within
from .factors import Design, Placement
from .overlap import levels_apart


@record("curve use")
class CurveUse(NamedTuple):
    """How a covariate that is a curve entered the model."""

    name: str
    per_channel: bool  # whether each of several channels had its own
    adds_gaps: bool  # whether it lacked values that X had


@record("adjustment")
@dataclass(frozen=True, eq=False)
class Adjustment:
    """The variables that the means are adjusted for."""

    names: tuple[str, ...]
    centres: tuple[float | None, ...]  # each one's average; None for a factor, a spline or a curve
    within: tuple[bool, ...]  # whether each varies inside subjects
    # A covariate, and two levels whose values of it do not overlap, the lower first.
    # For a curve, that holds at most of the tested places.
    apart: tuple[tuple[str, Hashable, Hashable], ...]
    n_levels: tuple[int | None, ...] = ()  # None for numbers; older pickles have no entries
    is_centred: bool = True  # a formula without a constant takes its numbers as they are
    calls: tuple[str, ...] = ()  # those of the names that a formula computed from columns
    curves: tuple[CurveUse, ...] = ()

    def curve(self, name: str) -> CurveUse | None:
        """Return the use of this variable, if it is a curve."""
        return next((each for each in self.curves if each.name == name), None)


def describe_adjustment(
    variables: Sequence[Variable], design: Design, placement: Placement, *, is_centred: bool = True
) -> Adjustment | None:
    """Describe the variables, if there are any, and the groups that share no values of one."""
    if not variables:
        return None
    centres: list[float | None] = []
    apart = []
    for variable in variables:
        is_single_number = variable.levels is None and variable.width == 1
        has_centre = is_single_number and variable.curve is None
        centre = subject_average(variable.values, placement.owners) if has_centre else None
        centres.append(None if centre is None else float(centre[0]))
        if not is_single_number:
            continue
        # A call on a column that is in the model itself would only repeat what that one shows.
        repeats_another = any(
            other is not variable and (other.name,) == variable.sources for other in variables
        )
        if not repeats_another:
            for lower, higher in levels_apart(variable.values, design, placement):
                apart.append((variable.name, lower, higher))
    curves = [variable.curve for variable in variables if variable.curve is not None]
    return Adjustment(
        names=tuple(variable.name for variable in variables),
        centres=tuple(centres),
        within=tuple(varies_within(variable, placement) for variable in variables),
        apart=tuple(apart),
        n_levels=tuple(None if each.levels is None else len(each.levels) for each in variables),
        is_centred=is_centred,
        calls=tuple(each.name for each in variables if each.sources != (each.name,)),
        curves=tuple(CurveUse(each.name, each.per_channel, each.adds_gaps) for each in curves),
    )
