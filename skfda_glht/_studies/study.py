"""The power of a test under a model, one size at a time."""

import functools
import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arguments.parameters import read_seed
from skfda_glht._estimators.functional import FunctionalGLHT
from skfda_glht._phrases import quoted_list

from .models import PilotModel, StatedModel, fit_pilot, state_model
from .notes import Note, listening
from .rates import chosen_test
from .runs import name_estimators, simulate

_AMPLE_SIZE = 50  # subjects a group, which no test refuses as too few on ordinary data


class Study:
    """A model and a test, whose power can be simulated at any size."""

    def __init__(
        self,
        model: Any,
        effect: Any,
        test: Any,
        allocation: Sequence[float] | None,
        hypothesis: str | None,
        random_state: Any,
        n_jobs: int | None,
        progress: bool | str,
    ) -> None:
        pilot = None if callable(model) else fit_pilot(model, effect)
        self.tests = name_estimators({"test": FunctionalGLHT() if test is None else test})
        self.hypothesis, self.options = hypothesis, (read_seed(random_state), n_jobs, progress)
        n_groups = None if pilot is None else pilot.n_groups
        if allocation is None:
            allocation = (1,) * (n_groups or 2)
        shares = as_numbers(allocation, "allocation")
        positive = shares.size and (np.isfinite(shares) & (shares > 0)).all()
        if shares.shape != (n_groups or shares.size,) or not positive:
            raise ValueError(f"allocation must be one positive number a group; got {allocation!r}.")
        self.allocation: list[float] = shares.tolist()
        self.notes: list[list[Note]] = []
        with listening(), listening.noting("the sampler", []):  # the runs will say the same
            self.model: PilotModel | StatedModel = pilot or state_model(
                model, effect, (10,) * shares.size
            )

    def sizes(self, size: int) -> tuple[int, ...]:
        """Return the size of each group."""
        return tuple(math.ceil(size * share - 1e-9) for share in self.allocation)

    def power(self, size: int, n_runs: int) -> dict[str, Any]:
        """Return one row of a power curve."""
        outcomes, notes = self._simulate(self.model, size, n_runs)
        if _all_failed(outcomes) and hasattr(self.tests["test"], "steps"):
            # A Pipeline may start with a step for FData although the curves came as an array.
            other = self.model.in_other_form()
            if not _all_failed(self._simulate(other, size, min(n_runs, 5))[0]):
                self.model = other
                outcomes, notes = self._simulate(other, size, n_runs)
        self.notes += notes
        errors = [outcome for outcome in outcomes if isinstance(outcome, str)]
        fits = [outcome for outcome in outcomes if not isinstance(outcome, str)]
        test = chosen_test(self.tests["test"])
        key = (self._choose([name for name, _ in fits[0]]), test.statistic) if fits else ("", "")
        power = sum(fit[key] <= test.alpha for fit in fits) / n_runs
        if not fits and not self._runs_when_larger(size):
            power = math.nan
        return {
            "n_per_group": size,
            "n_total": sum(self.sizes(size)),
            "power": power,
            "standard_error": math.sqrt(power * (1 - power) / n_runs),
            "n_runs": n_runs,
            "n_failed": len(errors),
            "error": errors[0] if errors else "",
        }

    def _simulate(self, model: Any, size: int, n_runs: int) -> tuple[list[Any], list[list[Note]]]:
        sampler = functools.partial(model, self.sizes(size))
        runs, notes = simulate(self.tests, sampler, n_runs, *self.options)
        return [run["test"] for run in runs], notes

    def _runs_when_larger(self, size: int) -> bool:
        """Tell a study that is too small, and has no power, from a test that cannot be fitted."""
        larger = max(2 * size, math.ceil(_AMPLE_SIZE / min(self.allocation)))
        try:
            return not _all_failed(self._simulate(self.model, larger, 2)[0])
        except Exception:  # the model need not draw sizes that nobody asked for
            return False

    def _choose(self, names: list[str]) -> str:
        names = list(dict.fromkeys(names))
        if self.hypothesis is None and len(names) == 1:
            return names[0]
        if self.hypothesis not in names:
            known = f"one of {quoted_list(names)}" if any(names) else "None for this test"
            raise ValueError(f"hypothesis must be {known}; got {self.hypothesis!r}.")
        return self.hypothesis


def _all_failed(outcomes: Sequence[Any]) -> bool:
    return all(isinstance(outcome, str) for outcome in outcomes)


def warn_of_failed_sizes(rows: Sequence[Mapping[str, Any]]) -> None:
    """Warn once if fits failed at any of these sizes."""
    if failed := [row for row in rows if row["n_failed"]]:
        counts = ", ".join(
            f"{row['n_failed']:,} of {row['n_runs']:,} runs with {row['n_per_group']:,} a group"
            for row in failed
        )
        unknown = any(math.isnan(row["power"]) for row in failed)
        meaning = "so the power is unknown" if unknown else "which count as effects missed"
        warnings.warn(
            f"The test failed in {counts}, {meaning}; first with {failed[0]['error']}",
            UserWarning,
            stacklevel=3,
        )
