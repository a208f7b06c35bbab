"""A simulated gait study, with visits, trials, covariates and missing data."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from skfda import FDataGrid
from sklearn.utils import Bunch

from skfda_glht._arguments.parameters import check_count, read_seed
from skfda_glht._arrays import Floats

_DESCRIPTION = """Simulated hip and knee flexion of patients and controls, in degrees

Each subject is seen before treatment, at week 6 and at week 12. The patients' knee flexes less
during swing: by the whole deficit before, by half of it at week 6, and not at all at week 12.
Subjects and trials each add smooth normal errors. With covariates, patients are about eight years
older and walk 0.15 m/s slower; a year takes 0.3 degrees from the hip's range to either side, and
1 m/s adds 20 degrees to the knee's peak in stance. Visits and points go missing completely at
random.
"""
_VISITS = ("before", "week 6", "week 12")
_CYCLE = np.linspace(0, 100, 51)
_GAP = 6  # points


def make_gait(
    group_sizes: Sequence[int] = (9, 14),
    *,
    n_trials: int = 2,
    deficit: float = 8.0,
    covariates: bool = False,
    missing_visits: float = 0.0,
    gaps: float = 0.0,
    random_state: Any = None,
) -> Bunch:
    """Draw hip and knee angles of patients and controls at three visits.

    The patients' knee flexion during swing recovers from one visit to the next.

    Parameters
    ----------
    group_sizes : pair of int, default=(9, 14)
        The numbers of patients and of controls.
    n_trials : int, default=2
        The number of curves of each subject at each visit.
    deficit : float, default=8.0
        The degrees of knee flexion that patients lack at the first visit.
    covariates : bool, default=False
        Let the curves depend on each subject's age and on each trial's walking speed. Both differ
        between the groups.
    missing_visits : float, default=0.0
        The chance that a subject misses each visit after the first.
    gaps : float, default=0.0
        The chance that a curve has a stretch of NaN, as when a marker is hidden.
    random_state : int, Generator, RandomState or None, default=None
        The source of randomness.

    Returns
    -------
    Bunch
        ``data`` is an FDataGrid. ``target`` (group and visit), ``subjects`` and ``covariates``
        (age and speed, or None) are the other arguments of `fit`. ``frame`` has all their columns,
        and ``DESCR`` states the model.

    Examples
    --------
    >>> gait = make_gait(covariates=True, random_state=0)
    >>> gait.data.data_matrix.shape
    (138, 51, 2)
    >>> gait.frame.columns.tolist()
    ['subject', 'group', 'visit', 'trial', 'age', 'speed']
    """
    if np.shape(group_sizes) != (2,):
        raise ValueError(f"group_sizes must count the patients and controls; got {group_sizes!r}.")
    for size in group_sizes:
        check_count("Each group size", size)
    check_count("n_trials", n_trials)
    for name, chance in (("missing_visits", missing_visits), ("gaps", gaps)):
        if not (isinstance(chance, Real) and 0 <= float(chance) <= 1):
            raise ValueError(f"{name} must be a chance from 0 to 1; got {chance!r}.")
    if not (isinstance(deficit, Real) and np.isfinite(deficit)):
        raise ValueError(f"deficit must be a number of degrees; got {deficit!r}.")

    rng, n = np.random.default_rng(read_seed(random_state)), sum(group_sizes)
    subject, visit, trial = np.indices((n, len(_VISITS), n_trials)).reshape(3, -1)
    patient = subject < group_sizes[0]
    scores = 3 * rng.normal(size=(n, 11, 2))[subject] + 2 * rng.normal(size=(len(subject), 11, 2))
    values = _bump(np.linspace(0, 100, 11)[:, np.newaxis], 10).T @ scores
    age = (rng.normal(50, 10, n)[subject] + 8 * patient).round()
    speed = rng.normal(1.3, 0.12, n)[subject] - 0.15 * patient + rng.normal(0, 0.08, len(subject))
    speed, acting = speed.round(2), float(covariates)
    values[:, :, 0] += 10 + np.outer(20 - 0.3 * (age - 50) * acting, np.cos(np.pi * _CYCLE / 50))
    values[:, :, 1] += np.outer(55 - deficit * patient * (1 - visit / 2), _bump(72, 15))
    values[:, :, 1] += np.outer(15 + 20 * (speed - 1.3) * acting, _bump(15, 10))

    offsets = np.arange(len(_CYCLE)) - rng.integers(len(_CYCLE) - _GAP + 1, size=(len(subject), 1))
    values[(offsets >= 0) & (offsets < _GAP) & (rng.random((len(subject), 1)) < gaps)] = np.nan
    kept = (visit == 0) | (rng.random((n, len(_VISITS)))[subject, visit] >= missing_visits)
    columns = {
        "subject": subject,
        "group": np.where(patient, "patient", "control"),
        "visit": pd.Categorical.from_codes(visit, _VISITS),
        "trial": trial,
        **({"age": age, "speed": speed} if covariates else {}),
    }
    frame = pd.DataFrame(columns)[kept].reset_index(drop=True)
    names = {"argument_names": ["% of gait cycle"], "coordinate_names": ["hip", "knee"]}
    return Bunch(
        data=FDataGrid(values[kept], _CYCLE, **names),
        target=frame[["group", "visit"]].copy(),
        subjects=frame["subject"].copy(),
        covariates=frame[["age", "speed"]].copy() if covariates else None,
        frame=frame,
        DESCR=_DESCRIPTION,
    )


def _bump(centre: float | Floats, width: float) -> Floats:
    return np.exp(-(((_CYCLE - centre) / width) ** 2))
