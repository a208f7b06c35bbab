"""Open pickles of format 1, which name private classes. No other module knows those names."""

from collections import namedtuple
from collections.abc import Mapping
from typing import Any

from .records import to_plain

# For each module of format 1: its private classes, with the tags of their records.
_RECORDS = {
    "_input.contrast": {"Contrast": "contrast"},
    "_input.design": {"Design": "design", "Factor": "factor"},
    "_input.grid": {"Grid": "grid"},
    "_input.hypothesis": {"Statement": "statement"},
    "_input.sample": {"Layout": "layout"},
    "_statistics.bands": {"BandSource": "source"},
    "_statistics.baselines.whitened": {"BaselineResult": "baseline"},
    "_statistics.bootstrap": {"Bootstrap": "bootstrap", "PointwiseTest": "pointwise test"},
    "_statistics.degrees_of_freedom": {"DegreesOfFreedom": "degrees of freedom"},
    "_statistics.f_approximations": {"FTest": "F test"},
    "_statistics.modified_tests": {"ModifiedTests": "modified tests"},
    "_statistics.problem": {"GroupedCurves": "grouped curves"},
    "_statistics.signs": {"Signs": "weights"},
    "_estimators.base": {"Outcome": "outcome"},
    "_estimators.family": {"FamilyOutcome": "family outcome"},
}
_TAGS = {name: tag for classes in _RECORDS.values() for name, tag in classes.items()}
_RENAMED = {"signs": "weights"}  # fields
_F_TEST = ("statistic", "f", "df1", "df2")  # the one class that was pickled as a tuple
_STAND_INS = {
    **{name: type(name, (), {}) for name in _TAGS},
    "FTest": namedtuple("FTest", _F_TEST),
}


def old_classes() -> dict[str, dict[str, type]]:
    """Return, for each private module of format 1, stand-ins for the classes that it held."""
    return {
        module: {name: _STAND_INS[name] for name in classes} for module, classes in _RECORDS.items()
    }


def upgrade(state: dict[str, Any]) -> dict[str, Any]:
    """Return the state of format 2 for one of format 1."""
    if "_outcome" not in state:
        return state
    return {**state, "_outcome": to_plain(state["_outcome"], _as_record)}


def _as_record(value: Any) -> Mapping[str, Any] | None:
    """Read a stand-in, or an object of a class that still has its old name, by its old fields."""
    name = type(value).__name__
    if name not in _TAGS or not type(value).__module__.startswith("skfda_glht._"):
        return None
    fields: Mapping[str, Any]
    fields = dict(zip(_F_TEST, value, strict=True)) if isinstance(value, tuple) else vars(value)
    renamed = {_RENAMED.get(field, field): item for field, item in fields.items()}
    return {"record": _TAGS[name], **renamed}
