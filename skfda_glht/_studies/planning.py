"""How many subjects a study needs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from skfda_glht._arguments.parameters import check_count, check_probability
from skfda_glht._storage.stored import Stored, published

from .notes import warn_once
from .size_search import search_size
from .study import Study, warn_of_failed_sizes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@published("skfda_glht.simulation")
@dataclass(frozen=True, eq=False)
class SampleSize(Stored):
    """The smallest study that was found to reach a power.

    Attributes
    ----------
    n_per_group : int
        The size of a group with an allocation of 1; also ``int(result)``.
    group_sizes : tuple of int
        The size of each group.
    power, standard_error : float
        The simulated power at that size.
    target : float
        The power that was asked for.
    curve : pandas.DataFrame
        Every size that was tried, as from `power_curve`.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> plan = sample_size(glht.datasets.make_curves, 0.5, n_runs=100, random_state=0)
    >>> plan.group_sizes == (int(plan), int(plan))
    True
    """

    n_per_group: int
    group_sizes: tuple[int, ...]
    power: float
    standard_error: float
    target: float
    curve: pd.DataFrame = field(repr=False)

    def __index__(self) -> int:
        return self.n_per_group

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Plot the sizes that were tried against the target.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw.

        Returns
        -------
        matplotlib Axes
        """
        from skfda_glht._reporting.plots.power import plot_power_curve

        return plot_power_curve(self.curve, target=self.target, ax=ax)


def power_curve(
    model: Any,
    effect: Any = None,
    sizes: Iterable[int] = (5, 10, 20, 40),
    *,
    test: Any = None,
    allocation: Sequence[float] | None = None,
    hypothesis: str | None = None,
    n_runs: int = 1000,
    random_state: Any = None,
    n_jobs: int | None = None,
    progress: bool | str = "auto",
) -> pd.DataFrame:
    """Simulate the power of a test at several sample sizes.

    Parameters
    ----------
    model : tuple, Bunch or callable
        Pilot data ``(X, y)``, from whose covariances Gaussian curves are drawn; or a function
        of the group sizes and a NumPy Generator that returns a sample as in `rejection_rates`,
        such as `datasets.make_curves`.
    effect : float, array-like, FData, callable or dict, optional
        The shift to be detected, in the units of the curves. One curve is added to the last
        group; a dict keyed by label, or one curve for each group, sets several. A function's
        groups are in the order of the sizes that it gets; a pilot's, and the conditions within
        subjects, in that of ``classes_``. A callable gets the grid points. The effect replaces
        the pilot's means, and is added to a function's.
        Without it the pilot's own differences are used, which overstates the power, since they
        include its noise.
    sizes : sequence of int, default=(5, 10, 20, 40)
        The numbers of subjects a group to try.
    test : estimator, optional
        ``FunctionalGLHT()`` by default. Its `statistic` and `alpha` apply.
    allocation : sequence of float, optional
        Each group's size relative to `sizes`. By default the groups are equal: the pilot's, or
        two for a function.
    hypothesis : str, optional
        The term or comparison to detect, if `test` tests several.
    n_runs, random_state, n_jobs, progress
        As in `rejection_rates`.

    Returns
    -------
    pandas.DataFrame
        Columns ``n_per_group``, ``n_total``, ``power``, ``standard_error``, ``n_runs``,
        ``n_failed`` and ``error``. A fit that fails counts as an effect missed, with a
        warning. The power is NaN if every fit fails and larger groups do not help.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> pilot = glht.datasets.load_coffee(return_X_y=True)
    >>> curve = power_curve(pilot, 0.05, [5, 30], n_runs=50, random_state=0)
    >>> (curve["power"] > 0.8).tolist()
    [False, True]
    """
    study = Study(
        model,
        effect,
        test=test,
        allocation=allocation,
        hypothesis=hypothesis,
        random_state=random_state,
        n_jobs=n_jobs,
        progress=progress,
    )
    sizes_to_try = list(sizes) if isinstance(sizes, Iterable) else [sizes]
    if not sizes_to_try:
        raise ValueError("sizes is empty. List the numbers of subjects a group to try.")
    for size in sizes_to_try:
        check_count("Each of sizes", size)
    rows = [study.power(int(size), n_runs) for size in sizes_to_try]
    warn_of_failed_sizes(rows)
    warn_once(study.notes)
    return pd.DataFrame(rows)


def sample_size(
    model: Any,
    effect: Any = None,
    *,
    power: float = 0.8,
    test: Any = None,
    allocation: Sequence[float] | None = None,
    hypothesis: str | None = None,
    max_size: int = 1000,
    n_runs: int = 2000,
    random_state: Any = None,
    n_jobs: int | None = None,
    progress: bool | str = "auto",
) -> SampleSize:
    """Find the number of subjects a group that gives a power, by simulation and bisection.

    Parameters
    ----------
    model, effect
        As in `power_curve`.
    power : float, default=0.8
        The chance of a significant result that the study should have.
    test, allocation, hypothesis
        As in `power_curve`.
    max_size : int, default=1000
        The largest number of subjects a group to try. The smallest leaves every group five,
        below which no test here holds its level.
    n_runs : int, default=2000
        The number of samples for each size near the answer; sizes far from it get fewer.
    random_state, n_jobs, progress
        As in `rejection_rates`.

    Returns
    -------
    SampleSize
        With `n_per_group`, `group_sizes`, the `power` reached and the `curve` that was searched.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> pilot = glht.datasets.load_coffee(return_X_y=True)
    >>> 5 < sample_size(pilot, 0.05, n_runs=100, random_state=0).n_per_group < 30
    True
    """
    check_probability("power", power)
    check_count("n_runs", n_runs)
    study = Study(
        model,
        effect,
        test=test,
        allocation=allocation,
        hypothesis=hypothesis,
        random_state=random_state,
        n_jobs=n_jobs,
        progress=progress,
    )
    best, tried = search_size(study, power, max_size=max_size, n_runs=n_runs)
    warn_of_failed_sizes([best])
    warn_once(study.notes)
    return SampleSize(
        n_per_group=best["n_per_group"],
        group_sizes=study.group_sizes(best["n_per_group"]),
        power=best["power"],
        standard_error=best["standard_error"],
        target=power,
        curve=pd.DataFrame(tried),
    )
