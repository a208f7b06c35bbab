"""Every test on one data set."""

import math
import time
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from skfda_glht._arguments.parameters import check_resamples, read_seed
from skfda_glht._estimators.baselines.published import FLH, GPH, QCZ, QFZ, ZZC, PermutationMANOVA, Z
from skfda_glht._estimators.bootstrap.estimator import BootstrapGLHT
from skfda_glht._estimators.functional import FunctionalGLHT
from skfda_glht._hypotheses.statement import read_statement
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.read_groups import read_sample

from .notes import Note, listening
from .samplers import Drawn

_MOST_NAMES_LISTED = 50


class _Test(NamedTuple):
    """The estimator and the statistic behind the name of a test."""

    estimator_class: Any
    statistic: str


class _TimedFit(NamedTuple):
    """One fit, which the tests of all its statistics share."""

    estimator: Any
    seconds: float
    refusal: str  # why the estimator cannot run on these data; empty if it can


def _tests_by_name() -> dict[str, _Test]:
    """Return every test, in the order of the table. All but the first three go by statistic."""
    tests = {
        "MFW": _Test(FunctionalGLHT, "wilks"),
        "MFLH": _Test(FunctionalGLHT, "lawley_hotelling"),
        "MFP": _Test(FunctionalGLHT, "pillai"),
    }
    for estimator_class in (PermutationMANOVA, FLH, QFZ, QCZ, ZZC, Z, GPH, BootstrapGLHT):
        for statistic in estimator_class._statistic_names:
            tests[statistic] = _Test(estimator_class, statistic)
    return tests


_TESTS = _tests_by_name()


def compare_tests(
    X: Any,
    y: Any,
    *,
    contrast: Any = None,
    tests: Iterable[str] | None = None,
    n_resamples: int = 999,
    random_state: Any = None,
    null_value: Any = None,
    subjects: Any = None,
) -> pd.DataFrame:
    """Run our tests and the published ones on one data set.

    Choose the test that you will report before looking at this table: the smallest of its
    p-values is not a p-value.

    Parameters
    ----------
    X, y, subjects
        As in `FunctionalGLHT.fit`.
    contrast, null_value
        As in `FunctionalGLHT`.
    tests : list of str, optional
        Names among MFW, MFLH and MFP (the statistics of `FunctionalGLHT`); W, LH, P, R, FLH-N,
        FLH-B, QFZ, QFZ-max, QCZ, QCZ-max, ZZC-N, ZZC-B, Z, GPH and SPH (the baselines); and
        integral, maximum, ridge and adaptive. By default all, with QCZ and QCZ-max, the names
        of QFZ and QFZ-max for two samples, only where two groups are compared.
    n_resamples : int, default=999
        For the tests that resample.
    random_state : int, Generator, RandomState or None, default=None
        The seed of each test that resamples.

    Returns
    -------
    pandas.DataFrame
        Indexed by test, with ``statistic``, ``p_value``, ``seconds`` (of the fit, which related
        tests share), ``assumes_equal_covariances``, and the ``reason`` if a test cannot run.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> table = glht.compare_tests(X, y, tests=["W", "GPH", "adaptive"], random_state=0)
    >>> table["p_value"].to_dict()
    {'W': 0.001, 'GPH': 0.001, 'adaptive': 0.001}
    """
    check_resamples(n_resamples)
    settings = {
        "contrast": contrast,
        "null_value": null_value,
        "n_resamples": n_resamples,
        "random_state": read_seed(random_state),
    }
    # Input that no test could use is an error, not a table of reasons.
    notes: list[Note] = []
    with listening(), listening.noting("input", notes):
        sample = read_sample(X, y, subjects, "trapezoid")
        weights = read_statement(contrast, null_value, sample).contrast.weights
    n_groups_compared = len(sample.layout.design.groups_in(weights))
    names = _default_names(n_groups_compared) if tests is None else _read_names(tests)

    fit_of_class: dict[Any, _TimedFit] = {}
    rows = []
    for name in names:
        estimator_class, statistic = _TESTS[name]
        if estimator_class not in fit_of_class:
            estimator = _with_settings(estimator_class, settings)
            fit_of_class[estimator_class] = _timed_fit(estimator, Drawn(X, y, subjects), notes)
        rows.append(_table_row(fit_of_class[estimator_class], statistic))
    for note in dict.fromkeys(notes):  # every fit reads the same input, and says the same of it
        warnings.warn(note.text, note.category, stacklevel=2)
    return pd.DataFrame(rows, index=pd.Index(names, name="test"))


def _default_names(n_groups_compared: int) -> list[str]:
    """Return the names of all tests, with those of QCZ only for two groups."""
    if n_groups_compared == 2:
        return list(_TESTS)
    return [name for name, test in _TESTS.items() if test.estimator_class is not QCZ]


def _read_names(tests: Iterable[str]) -> list[str]:
    """Return the distinct names in `tests`, which may be a single one, and refuse unknown ones."""
    names = [tests] if isinstance(tests, str) else list(dict.fromkeys(tests))
    unknown = [name for name in names if name not in _TESTS]
    if unknown or not names:
        raise ValueError(
            f"tests must name one or more of {quoted_list(_TESTS, _MOST_NAMES_LISTED)}; got "
            f"{unknown}."
        )
    return names


def _with_settings(estimator_class: Any, settings: Mapping[str, Any]) -> Any:
    """Return an estimator with those of the settings for which it has parameters."""
    parameters = estimator_class().get_params()
    return estimator_class(**{key: value for key, value in settings.items() if key in parameters})


def _timed_fit(estimator: Any, data: Drawn, notes: list[Note]) -> _TimedFit:
    """Fit an estimator, add its warnings to `notes`, and keep a ValueError as its refusal."""
    refusal = ""
    start = time.perf_counter()
    try:
        with listening(), listening.noting("input", notes):
            estimator.fit(data.X, data.y, subjects=data.subjects)
    except ValueError as error:
        refusal = str(error)
    return _TimedFit(estimator, time.perf_counter() - start, refusal)


def _table_row(fit: _TimedFit, statistic: str) -> dict[str, Any]:
    estimator = fit.estimator
    return {
        "statistic": math.nan if fit.refusal else estimator.statistics_[statistic],
        "p_value": math.nan if fit.refusal else estimator.p_values_[statistic],
        "seconds": fit.seconds,
        "assumes_equal_covariances": getattr(type(estimator), "assumes_equal_covariances", False),
        "reason": fit.refusal,
    }
