"""Transformers that turn a question about curves into channels, for any test to answer.

They take the input of the tests and return an `FDataGrid`, never see the labels, and work in a
Pipeline. A summary says what they did, as long as the values are not changed afterwards.
"""

from ._estimators.preprocessing.angles import UnwrapAngles
from ._estimators.preprocessing.features import CurveFeatures
from ._estimators.preprocessing.timing import AmplitudeAndTiming

__all__ = ["AmplitudeAndTiming", "CurveFeatures", "UnwrapAngles"]
