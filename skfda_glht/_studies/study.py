"""The power of a test under a model, one size at a time."""

import functools
import math
import warnings
from collections.abc import Sequence
from typing import Any, TypeAlias, TypedDict

import numpy as np

from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arguments.parameters import read_seed
from skfda_glht._estimators.functional import FunctionalGLHT
from skfda_glht._phrases import quoted_list
from skfda_glht._tolerances import COUNT_SLACK

from .models import PilotModel, StatedModel, fit_pilot, state_model
from .notes import Note, listening
from .pipelines import chosen_test, is_pipeline
from .runs import PValues, Run, errors_among, name_estimators, p_values_among, simulate

_Model: TypeAlias = PilotModel | StatedModel

_TEST = "test"  # the name of the one estimator, as warnings give it
_DEFAULT_GROUPS = 2  # for a model function without an allocation
_TRIAL_SIZE = 10  # subjects a group, in the draw that shows how a model function labels them
_AMPLE_SIZE = 50  # subjects a group, which no test refuses as too few on ordinary data
_RUNS_IN_OPPOSITE_FORM = 5  # to see whether a Pipeline takes the curves in that form
_RUNS_AT_AMPLE_SIZE = 2  # to see whether the test can be fitted at all


class PowerRow(TypedDict):
    """One row of a power curve."""

    n_per_group: int
    n_total: int
    power: float
    standard_error: float
    n_runs: int
    n_failed: int
    error: str  # of the first fit that failed; empty if none did


class Study:
    """A model and a test, whose power can be simulated at any size.

    The arguments are those of `power_curve`. Every size is simulated from the same seed, and
    `notes` gathers the warnings of each run that has counted towards a power.
    """

    def __init__(
        self,
        model: Any,
        effect: Any,
        *,
        test: Any,
        allocation: Sequence[float] | None,
        hypothesis: str | None,
        random_state: Any,
        n_jobs: int | None,
        progress: bool | str,
    ) -> None:
        pilot = None if callable(model) else fit_pilot(model, effect)
        self._estimators = name_estimators({_TEST: FunctionalGLHT() if test is None else test})
        self._hypothesis = hypothesis
        self._seed = read_seed(random_state)
        self._n_jobs = n_jobs
        self._progress = progress
        self.allocation = _read_allocation(allocation, None if pilot is None else pilot.n_groups)
        self.notes: list[list[Note]] = []

        self._model: _Model
        if pilot is not None:
            self._model = pilot
        else:
            trial_sizes = (_TRIAL_SIZE,) * len(self.allocation)
            with listening(), listening.noting("the sampler", []):  # the runs will say the same
                self._model = state_model(model, effect, trial_sizes)

    def group_sizes(self, size: int) -> tuple[int, ...]:
        """Return the size of each group, rounded up, where an allocation of 1 has this size."""
        return tuple(math.ceil(size * share - COUNT_SLACK) for share in self.allocation)

    def power(self, size: int, n_runs: int) -> PowerRow:
        """Simulate the power at one size. A fit that fails counts as an effect missed.

        The power is NaN if every fit fails, and larger groups do not help.
        """
        runs = self._simulate_in_usable_form(size, n_runs)
        self.notes += [run.notes for run in runs]
        results = [run.results[_TEST] for run in runs]
        errors = errors_among(results)
        fits = p_values_among(results)

        test = chosen_test(self._estimators[_TEST])
        if fits:
            hypothesis = self._choose_hypothesis(fits[0])
            n_rejected = sum(fit[hypothesis, test.statistic] <= test.alpha for fit in fits)
            power = n_rejected / n_runs
        elif self._fits_when_larger(size):
            power = 0.0
        else:
            power = math.nan
        return PowerRow(
            n_per_group=size,
            n_total=sum(self.group_sizes(size)),
            power=power,
            standard_error=math.sqrt(power * (1 - power) / n_runs),
            n_runs=n_runs,
            n_failed=len(errors),
            error=errors[0] if errors else "",
        )

    def _simulate(self, model: _Model, size: int, n_runs: int) -> list[Run]:
        sampler = functools.partial(model, self.group_sizes(size))
        return simulate(
            self._estimators,
            sampler,
            n_runs,
            random_state=self._seed,
            n_jobs=self._n_jobs,
            progress=self._progress,
        )

    def _simulate_in_usable_form(self, size: int, n_runs: int) -> list[Run]:
        """Simulate, and switch the curves to the opposite form for good if only that one fits.

        A Pipeline may start with a step for FData although the curves came as an array.
        """
        runs = self._simulate(self._model, size, n_runs)
        if not (_all_failed(runs) and is_pipeline(self._estimators[_TEST])):
            return runs
        opposite_model = self._model.in_opposite_form()
        trial_runs = self._simulate(opposite_model, size, min(n_runs, _RUNS_IN_OPPOSITE_FORM))
        if _all_failed(trial_runs):
            return runs
        self._model = opposite_model
        return self._simulate(opposite_model, size, n_runs)

    def _fits_when_larger(self, size: int) -> bool:
        """Tell a study that is too small, and has no power, from a test that cannot be fitted."""
        larger_size = max(2 * size, math.ceil(_AMPLE_SIZE / min(self.allocation)))
        try:
            runs = self._simulate(self._model, larger_size, _RUNS_AT_AMPLE_SIZE)
        except Exception:  # the model need not draw sizes that nobody asked for
            return False
        return not _all_failed(runs)

    def _choose_hypothesis(self, p_values: PValues) -> str:
        """Return the hypothesis to detect among those of a fit: the one asked for, or the only."""
        names = list(dict.fromkeys(hypothesis for hypothesis, _ in p_values))
        if self._hypothesis is None and len(names) == 1:
            return names[0]
        if self._hypothesis not in names:
            allowed = f"one of {quoted_list(names)}" if any(names) else "None for this test"
            raise ValueError(f"hypothesis must be {allowed}; got {self._hypothesis!r}.")
        return self._hypothesis


def warn_of_failed_sizes(rows: Sequence[PowerRow]) -> None:
    """Warn once if fits failed at any of these sizes.

    Call this straight from a public function, so that the warning points at the user's line.
    """
    failed_rows = [row for row in rows if row["n_failed"]]
    if not failed_rows:
        return
    counts = ", ".join(
        f"{row['n_failed']:,} of {row['n_runs']:,} runs with {row['n_per_group']:,} a group"
        for row in failed_rows
    )
    power_is_unknown = any(math.isnan(row["power"]) for row in failed_rows)
    meaning = "so the power is unknown" if power_is_unknown else "which count as effects missed"
    warnings.warn(
        f"The test failed in {counts}, {meaning}; first with {failed_rows[0]['error']}",
        UserWarning,
        stacklevel=3,
    )


def _read_allocation(allocation: Sequence[float] | None, n_groups: int | None) -> list[float]:
    """Return the relative size of each group; `n_groups` is None if any number of them will do."""
    if allocation is None:
        allocation = (1,) * (n_groups or _DEFAULT_GROUPS)
    shares = as_numbers(allocation, "allocation")
    one_a_group = shares.shape == (n_groups or shares.size,)
    all_positive = shares.size > 0 and (np.isfinite(shares) & (shares > 0)).all()
    if not (one_a_group and all_positive):
        raise ValueError(f"allocation must be one positive number a group; got {allocation!r}.")
    return shares.tolist()


def _all_failed(runs: Sequence[Run]) -> bool:
    return not p_values_among(run.results[_TEST] for run in runs)
