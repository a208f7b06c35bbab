"""Error rates in factorial and mixed designs, and family-wise error in post hoc analyses."""

import itertools
from collections.abc import Callable
from functools import partial

import pandas as pd

import skfda_glht as glht
from benchmarks.cells import Cell, all_combinations, run_cells, seed_of
from benchmarks.rates import ALPHA, percentages
from benchmarks.samples.factorial import TERMS, mixed, one_way, two_by_three
from benchmarks.tables import percent_by_test, show

RUNS = 1000
FACTORIAL_SAMPLERS = {"2 x 3": two_by_three, "mixed": mixed}


def false_rejections(
    family: Callable[..., object],
    sampler: Callable[..., tuple],
    cell: Cell,
    is_true: Callable[[str], bool] | None = None,
) -> pd.DataFrame:
    """Return how often any true hypothesis is rejected.

    `is_true` tells them by their names. Without it, all the family's hypotheses are true.
    """
    tests = [glht.BootstrapGLHT(n_resamples=999), glht.FunctionalGLHT()]
    table = glht.simulation.simulate_p_values(
        [family(test=test) for test in tests],
        sampler,
        n_runs=RUNS,
        random_state=seed_of(cell),
        progress=False,
    )
    if is_true is not None:
        table = table[table["hypothesis"].map(is_true)]
    smallest = table.pivot_table("p_value", "run", "statistic", aggfunc="min", sort=False)
    return percentages(smallest <= ALPHA)


def term_size(cell: Cell) -> pd.DataFrame:
    """Measure one null term while both others are active."""
    active = [term for term in TERMS if term != cell["null"]]
    sampler = partial(FACTORIAL_SAMPLERS[cell["design"]], active, cell["kind"])
    return false_rejections(partial(glht.FactorialGLHT, cell["null"]), sampler, cell)


def familywise_error(cell: Cell) -> pd.DataFrame:
    """Measure all pairs under a complete or a partial null."""
    is_complete = cell["null"] == "complete"
    if cell["design"] == "five groups":
        shifts = (0, 0, 0, 0, 0) if is_complete else (0, 3, 0, 3, 0)
        pairs = itertools.combinations(range(len(shifts)), 2)
        equal_pairs = [f"{i} - {j}" for i, j in pairs if shifts[i] == shifts[j]]
        sampler = partial(one_way, shifts, cell["kind"])
        return false_rejections(glht.PostHocGLHT, sampler, cell, lambda name: name in equal_pairs)

    times_in_each_group = partial(glht.PostHocGLHT, factor="b", by="a")
    if is_complete:
        return false_rejections(times_in_each_group, partial(mixed, ["a"], cell["kind"]), cell)
    # With b and a:b both active, the times differ in the second group alone.
    sampler = partial(mixed, list(TERMS), cell["kind"])
    return false_rejections(times_in_each_group, sampler, cell, lambda name: "a = 0" in name)


def main() -> None:
    """Run what is missing and print the tables."""
    keys = ["design", "null", "kind"]
    cells = all_combinations(design=FACTORIAL_SAMPLERS, null=TERMS, kind=("normal", "heavy"))
    show("terms", percent_by_test(run_cells("terms", cells, term_size), keys))
    cells = all_combinations(
        design=("five groups", "mixed"), null=("complete", "partial"), kind=["normal"]
    )
    show("familywise", percent_by_test(run_cells("familywise", cells, familywise_error), keys))


if __name__ == "__main__":
    main()
