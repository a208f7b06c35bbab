"""Note how each covariate, or numeric predictor, entered the model."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from skfda_glht._storage.records import record

from .covariates import Variable, subject_average, varies_within
from .factors import Design, Placement
from .overlap import levels_apart


@record("adjustment")
@dataclass(frozen=True, eq=False)
class Adjustment:
    """The variables that the means are adjusted for."""

    names: tuple[str, ...]
    centres: tuple[float | None, ...]  # each one's average; None for a factor or a spline
    within: tuple[bool, ...]  # whether each varies inside subjects
    # A covariate, and two levels whose values of it do not overlap, the lower first.
    apart: tuple[tuple[str, Hashable, Hashable], ...]
    n_levels: tuple[int | None, ...] = ()  # None for numbers; older pickles have no entries
    is_centred: bool = True  # a formula without a constant takes its numbers as they are
    calls: tuple[str, ...] = ()  # those of the names that a formula computed from columns


def describe_adjustment(
    variables: Sequence[Variable], design: Design, placement: Placement, *, is_centred: bool = True
) -> Adjustment | None:
    """Describe the variables, if there are any, and the groups that share no values of one."""
    if not variables:
        return None
    centres: list[float | None] = []
    apart = []
    for variable in variables:
        is_single_number = variable.levels is None and variable.values.shape[1] == 1
        if not is_single_number:
            centres.append(None)
            continue
        centres.append(float(subject_average(variable.values, placement.owners)[0]))
        # A call on a column that is in the model itself would only repeat what that one shows.
        repeats_another = any(
            other is not variable and (other.name,) == variable.sources for other in variables
        )
        if not repeats_another:
            for lower, higher in levels_apart(variable.values[:, 0], design, placement):
                apart.append((variable.name, lower, higher))
    return Adjustment(
        names=tuple(variable.name for variable in variables),
        centres=tuple(centres),
        within=tuple(varies_within(variable, placement) for variable in variables),
        apart=tuple(apart),
        n_levels=tuple(None if each.levels is None else len(each.levels) for each in variables),
        is_centred=is_centred,
        calls=tuple(each.name for each in variables if each.sources != (each.name,)),
    )
