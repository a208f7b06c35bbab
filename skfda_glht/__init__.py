"""Tests of whether groups of curves differ, and where.

They test linear hypotheses on the mean curves of multivariate functional data, for few subjects,
unequal group sizes and unequal covariances.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from ._estimators.bootstrap.estimator import BootstrapGLHT
from ._estimators.diagnose import diagnose
from ._estimators.families.factorial import FactorialGLHT
from ._estimators.families.post_hoc import PostHocGLHT
from ._estimators.families.regression import RegressionGLHT
from ._estimators.functional import FunctionalGLHT
from ._estimators.normative import NormativeBand
from ._reporting.results.band import ConfidenceBand
from ._reporting.results.diagnosis import Diagnosis
from ._reporting.results.equivalence import Equivalence
from ._reporting.results.summary import Summary
from ._storage import old_names as _old_names
from ._studies.comparison import compare_tests
from ._tables.long import from_long
from ._tables.ragged import from_curves
from ._tables.wide.reader import from_wide
from ._version import VERSION

if TYPE_CHECKING:
    from . import baselines, contrasts, datasets, plotting, preprocessing, simulation

__version__ = VERSION

__all__ = [
    "BootstrapGLHT",
    "ConfidenceBand",
    "Diagnosis",
    "Equivalence",
    "FactorialGLHT",
    "FunctionalGLHT",
    "NormativeBand",
    "PostHocGLHT",
    "RegressionGLHT",
    "Summary",
    "baselines",
    "compare_tests",
    "contrasts",
    "datasets",
    "diagnose",
    "from_curves",
    "from_long",
    "from_wide",
    "plotting",
    "preprocessing",
    "simulation",
]

_old_names.install()


def __getattr__(name: str) -> ModuleType:
    """Load a public submodule on first use."""
    if name in __all__:
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
