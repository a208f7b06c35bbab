"""Every test on one data set."""

import math
import time
import warnings
from collections.abc import Iterable
from typing import Any

import pandas as pd

from skfda_glht._arguments.parameters import check_resamples, read_seed
from skfda_glht._estimators.baselines.published import FLH, GPH, QCZ, QFZ, ZZC, PermutationMANOVA, Z
from skfda_glht._estimators.bootstrap.estimator import BootstrapGLHT
from skfda_glht._estimators.functional import FunctionalGLHT
from skfda_glht._hypotheses.statement import read_statement
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.read_groups import read_sample

from .notes import Note, listening

# The estimator and statistic behind each name.
_TESTS: dict[str, tuple[Any, str]] = {
    "MFW": (FunctionalGLHT, "wilks"),
    "MFLH": (FunctionalGLHT, "lawley_hotelling"),
    "MFP": (FunctionalGLHT, "pillai"),
    **{
        name: (kind, name)
        for kind in (PermutationMANOVA, FLH, QFZ, QCZ, ZZC, Z, GPH, BootstrapGLHT)
        for name in kind._statistic_names
    },
}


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
    two_groups = len(sample.layout.design.groups_in(weights)) == 2
    names = _read_names(tests, two_groups)

    fits: dict[Any, tuple[Any, float, str]] = {}
    rows = []
    for kind, statistic in (_TESTS[name] for name in names):
        if kind not in fits:
            estimator = kind(**{k: v for k, v in settings.items() if k in kind().get_params()})
            start, reason = time.perf_counter(), ""
            try:
                with listening(), listening.noting("input", notes):
                    estimator.fit(X, y, subjects=subjects)
            except ValueError as error:
                reason = str(error)
            fits[kind] = estimator, time.perf_counter() - start, reason
        estimator, seconds, reason = fits[kind]
        rows.append(
            {
                "statistic": math.nan if reason else estimator.statistics_[statistic],
                "p_value": math.nan if reason else estimator.p_values_[statistic],
                "seconds": seconds,
                "assumes_equal_covariances": getattr(kind, "assumes_equal_covariances", False),
                "reason": reason,
            }
        )
    for note in dict.fromkeys(notes):  # every fit reads the same input, and says the same of it
        warnings.warn(note.text, note.category, stacklevel=2)
    return pd.DataFrame(rows, index=pd.Index(names, name="test"))


def _read_names(tests: Iterable[str] | None, two_groups: bool) -> list[str]:
    if tests is None:
        return [name for name, (kind, _) in _TESTS.items() if two_groups or kind is not QCZ]
    names = list(dict.fromkeys([tests] if isinstance(tests, str) else tests))
    unknown = [name for name in names if name not in _TESTS]
    if unknown or not names:
        raise ValueError(
            f"tests must name one or more of {quoted_list(_TESTS, 50)}; got {unknown or names}."
        )
    return names
