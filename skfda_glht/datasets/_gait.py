"""A simulated gait study, with visits, trials, covariates and missing data."""

from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from skfda import FDataGrid
from sklearn.utils import Bunch

from skfda_glht._arguments.parameters import check_count, read_seed
from skfda_glht._arrays import Floats, Indices

_DESCRIPTION = """Simulated hip and knee flexion of patients and controls, in degrees

Each subject is seen before treatment, at week 6 and at week 12. The patients' knee flexes less
during swing: by the whole deficit before, by half of it at week 6, and not at all at week 12.
Subjects and trials each add smooth normal errors. With covariates, patients are about eight years
older and walk 0.15 m/s slower; a year takes 0.3 degrees from the hip's range to either side, and
1 m/s adds 20 degrees to the knee's peak in stance. Visits and points go missing completely at
random.
"""
_VISITS = ("before", "week 6", "week 12")
_CYCLE = np.linspace(0, 100, 51)  # in percent, as are the centres and widths of bumps
_CHANNELS = ("hip", "knee")
_HIP = 0
_KNEE = 1
_GAP_LENGTH = 6  # points

# The smooth errors are sums of evenly spaced bumps with normal scores.
_N_ERROR_BUMPS = 11
_ERROR_BUMP_WIDTH = 10
_SUBJECT_SCORE_SD = 3  # degrees
_TRIAL_SCORE_SD = 2

_CONTROL_AGE = 50  # years
_PATIENTS_OLDER_BY = 8
_AGE_SD = 10
_CONTROL_SPEED = 1.3  # m/s
_PATIENTS_SLOWER_BY = 0.15
_SUBJECT_SPEED_SD = 0.12
_TRIAL_SPEED_SD = 0.08

# The mean curves of a control of that age and speed, in degrees, and how covariates change them.
_HIP_MIDDLE = 10
_HIP_AMPLITUDE = 20
_HIP_LOSS_PER_YEAR = 0.3
_SWING_PEAK = 55
_STANCE_PEAK = 15
_STANCE_GAIN_PER_SPEED = 20


class _Trials(NamedTuple):
    """Who walked when: one entry for each curve, sorted by subject, visit and trial."""

    n_subjects: int
    subject: Indices
    visit: Indices
    trial: Indices
    is_patient: np.ndarray

    @property
    def n_curves(self) -> int:
        return len(self.subject)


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
    _check_chance("missing_visits", missing_visits)
    _check_chance("gaps", gaps)
    if not isinstance(covariates, Real | np.bool_) or covariates not in (True, False):
        raise ValueError(f"covariates must be True or False; got {covariates!r}.")
    if not (isinstance(deficit, Real) and np.isfinite(deficit)):
        raise ValueError(f"deficit must be a number of degrees; got {deficit!r}.")

    # Everything is drawn, used or not, so that the options do not change one another's draws.
    rng = np.random.default_rng(read_seed(random_state))
    trials = _list_trials(group_sizes, n_trials)
    angles = _draw_smooth_errors(trials, rng)
    age = _draw_ages(trials, rng)
    speed = _draw_speeds(trials, rng)
    in_gap = _draw_gaps(trials, gaps, rng)
    attended = _draw_attendance(trials, missing_visits, rng)

    covariate_weight = float(covariates)
    extra_years = (age - _CONTROL_AGE) * covariate_weight
    extra_speed = (speed - _CONTROL_SPEED) * covariate_weight
    angles[:, :, _HIP] += _hip_flexion(extra_years)
    angles[:, :, _KNEE] += _knee_flexion_in_swing(trials, deficit)
    angles[:, :, _KNEE] += _knee_flexion_in_stance(extra_speed)
    angles[in_gap] = np.nan

    columns = {
        "subject": trials.subject,
        "group": np.where(trials.is_patient, "patient", "control"),
        "visit": pd.Categorical.from_codes(trials.visit, _VISITS),
        "trial": trials.trial,
    }
    if covariates:
        columns["age"] = age
        columns["speed"] = speed
    frame = pd.DataFrame(columns)[attended].reset_index(drop=True)
    curves = FDataGrid(
        angles[attended], _CYCLE, argument_names=["% of gait cycle"], coordinate_names=_CHANNELS
    )
    return Bunch(
        data=curves,
        target=frame[["group", "visit"]].copy(),
        subjects=frame["subject"].copy(),
        covariates=frame[["age", "speed"]].copy() if covariates else None,
        frame=frame,
        DESCR=_DESCRIPTION,
    )


def _check_chance(name: str, chance: Any) -> None:
    if not (isinstance(chance, Real) and 0 <= float(chance) <= 1):
        raise ValueError(f"{name} must be a chance from 0 to 1; got {chance!r}.")


def _list_trials(group_sizes: Sequence[int], n_trials: int) -> _Trials:
    """Return every trial of every subject at every visit; the patients come first."""
    n_subjects = sum(group_sizes)
    n_patients = group_sizes[0]
    subject, visit, trial = np.indices((n_subjects, len(_VISITS), n_trials)).reshape(3, -1)
    return _Trials(n_subjects, subject, visit, trial, is_patient=subject < n_patients)


def _draw_smooth_errors(trials: _Trials, rng: np.random.Generator) -> Floats:
    """Return the subject's error plus the trial's, of shape (curves, points, channels)."""
    score_shape = (_N_ERROR_BUMPS, len(_CHANNELS))
    subject_scores = _SUBJECT_SCORE_SD * rng.normal(size=(trials.n_subjects, *score_shape))
    trial_scores = _TRIAL_SCORE_SD * rng.normal(size=(trials.n_curves, *score_shape))
    centres = np.linspace(0, 100, _N_ERROR_BUMPS)
    bumps = _bump(centres[:, np.newaxis], _ERROR_BUMP_WIDTH)
    return bumps.T @ (subject_scores[trials.subject] + trial_scores)


def _draw_ages(trials: _Trials, rng: np.random.Generator) -> Floats:
    """Return the age of each curve's subject, in whole years."""
    subject_ages = rng.normal(_CONTROL_AGE, _AGE_SD, trials.n_subjects)
    ages = subject_ages[trials.subject] + _PATIENTS_OLDER_BY * trials.is_patient
    return ages.round()


def _draw_speeds(trials: _Trials, rng: np.random.Generator) -> Floats:
    """Return the walking speed of each trial, which varies around its subject's usual one."""
    subject_speeds = rng.normal(_CONTROL_SPEED, _SUBJECT_SPEED_SD, trials.n_subjects)
    usual_speeds = subject_speeds[trials.subject] - _PATIENTS_SLOWER_BY * trials.is_patient
    speeds = usual_speeds + rng.normal(0, _TRIAL_SPEED_SD, trials.n_curves)
    return speeds.round(2)


def _draw_gaps(trials: _Trials, chance: float, rng: np.random.Generator) -> np.ndarray:
    """Return a mask of shape (curves, points); each curve has one gap with this chance."""
    n_possible_starts = len(_CYCLE) - _GAP_LENGTH + 1
    starts = rng.integers(n_possible_starts, size=(trials.n_curves, 1))
    has_gap = rng.random((trials.n_curves, 1)) < chance
    points = np.arange(len(_CYCLE))
    return has_gap & (points >= starts) & (points < starts + _GAP_LENGTH)


def _draw_attendance(trials: _Trials, chance: float, rng: np.random.Generator) -> np.ndarray:
    """Tell which curves exist, if each visit after the first is missed with this chance."""
    attends = rng.random((trials.n_subjects, len(_VISITS))) >= chance
    attends[:, 0] = True
    return attends[trials.subject, trials.visit]


def _hip_flexion(extra_years: Floats) -> Floats:
    """Return one cosine over the cycle for each curve, whose amplitude falls with age."""
    amplitudes = _HIP_AMPLITUDE - _HIP_LOSS_PER_YEAR * extra_years
    return _HIP_MIDDLE + np.outer(amplitudes, np.cos(2 * np.pi * _CYCLE / 100))


def _knee_flexion_in_swing(trials: _Trials, deficit: float) -> Floats:
    """Return the knee's late peak, whose deficit in patients is gone by the last visit."""
    share_not_recovered = 1 - trials.visit / (len(_VISITS) - 1)
    peaks = _SWING_PEAK - deficit * trials.is_patient * share_not_recovered
    return np.outer(peaks, _bump(centre=72, width=15))


def _knee_flexion_in_stance(extra_speed: Floats) -> Floats:
    """Return the knee's early peak, which rises with the walking speed."""
    peaks = _STANCE_PEAK + _STANCE_GAIN_PER_SPEED * extra_speed
    return np.outer(peaks, _bump(centre=15, width=10))


def _bump(centre: float | Floats, width: float) -> Floats:
    """Return a Gaussian bump of height 1 over the cycle, or one a row for a column of centres."""
    return np.exp(-(((_CYCLE - centre) / width) ** 2))
