"""Let pickle find a class or function under the module that held it when it was stored.

A pickled object of format 2 names only public modules. But format 1 named private ones, and so does
any pickle of a function or of a class itself, as in ``FunctionTransformer(from_wide)``.
"""

import importlib
import sys
from collections.abc import Mapping
from functools import partial
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from types import ModuleType
from typing import Any

from . import format_1

_PACKAGE = "skfda_glht"
# For each private module of a release: its public names that have moved, and who exports them.
_MOVED = {
    "_reporting.band": {"ConfidenceBand": ""},
    "_reporting.summary": {"Summary": ""},
    "_estimators.baselines": dict.fromkeys(
        ["FLH", "GPH", "PermutationMANOVA", "QCZ", "QFZ", "Z", "ZZC"], ".baselines"
    ),
    "_estimators.bootstrap": {"BootstrapGLHT": ""},
    "_estimators.factorial": {"FactorialGLHT": ""},
    "_estimators.post_hoc": {"PostHocGLHT": ""},
    "_tables.wide": {"from_wide": ""},
}


def install() -> None:
    """Give each old module a `__getattr__` that finds its old names."""
    stand_ins = format_1.old_classes()
    for old in [*stand_ins, *_MOVED]:
        module = _import_or_make(f"{_PACKAGE}.{old}")
        vars(module)["__getattr__"] = partial(_find, old, stand_ins.get(old, {}))


def _import_or_make(name: str) -> ModuleType:
    """Import a module, or put an empty one in its place."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError:
        parent = name.rpartition(".")[0]
        _import_or_make(parent)
        sys.modules[name] = module_from_spec(ModuleSpec(name, None, is_package=True))
        return sys.modules[name]


def _find(old: str, stand_ins: Mapping[str, type], name: str) -> Any:
    if name in stand_ins:
        return stand_ins[name]
    if name in _MOVED.get(old, ()):
        return getattr(importlib.import_module(_PACKAGE + _MOVED[old][name]), name)
    raise AttributeError(f"module '{_PACKAGE}.{old}' has no attribute {name!r}")
