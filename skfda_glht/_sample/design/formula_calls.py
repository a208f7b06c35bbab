"""Evaluate a call in a formula, such as bs(age, df=4), on the columns that it names.

Each column is given an alias first. A column may then be called `scale` or `visit.time`, and no
column's name is ever part of the code that runs.
"""

import ast
import builtins
import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from formulaic import Formula
from formulaic.errors import DataMismatchWarning, FormulaicError
from formulaic.parser.types import Factor, Term
from formulaic.transforms import TRANSFORMS

from skfda_glht._arguments.labels import as_index, clean
from skfda_glht._phrases import quoted_list

from .covariates import Variable, numbers, read_variable

BACKTICKS = "Put a name with blanks or signs between backticks, as in `walking speed`."
_QUOTED = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`([^`]*)`""")


def unknown_column(name: str, columns: Sequence[str]) -> ValueError:
    """Return the error for a name that y lacks."""
    return ValueError(
        f"The formula has the unknown column {name!r}. The columns of y are "
        f"{quoted_list(columns, 30)}. {BACKTICKS}"
    )


class _Aliases(ast.NodeTransformer):
    """Replaces each mention of a column by its alias, and refuses unknown names."""

    def __init__(self, columns: Sequence[str]) -> None:
        self.columns, self.used = columns, dict[str, str]()

    def rewrite(self, call: str) -> str:
        code = _QUOTED.sub(lambda m: m[0] if m[1] is None else f"Q({m[1]!r})", call)
        tree = ast.parse(code.strip(), mode="eval")
        self.bound = {
            node.arg if isinstance(node, ast.arg) else node.id
            for node in ast.walk(tree)
            if isinstance(node, ast.arg)
            or (isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store))
        }
        return ast.unparse(self.visit(tree))

    def _alias(self, name: str) -> ast.Name:
        if name not in self.columns:
            raise unknown_column(name, self.columns)
        return ast.Name(self.used.setdefault(name, f"column_{len(self.used)}_"), ast.Load())

    def _is_known(self, name: str) -> bool:
        return name in TRANSFORMS or name in self.bound or hasattr(builtins, name)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        is_column = node.id in self.columns and node.id not in self.bound
        return node if self._is_known(node.id) and not is_column else self._alias(node.id)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if (dotted := ast.unparse(node)) in self.columns:
            return self._alias(dotted)
        if isinstance(node.value, ast.Name) and node.value.id in ("np", "contr"):
            return node
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        function = node.func
        if not isinstance(function, ast.Name):
            return self.generic_visit(node)
        if function.id == "Q" and len(node.args) == 1 and isinstance(node.args[0], ast.Constant):
            return self._alias(clean(str(node.args[0].value)))
        if not self._is_known(function.id):
            raise ValueError(
                f"The formula calls the unknown function {function.id!r}. It knows C for a factor, "
                "bs, cr, cc and poly for curved effects, log, exp, I for arithmetic, and NumPy "
                "as np. Make anything else a column of y."
            )
        node.args = [self.visit(argument) for argument in node.args]
        node.keywords = [self.visit(keyword) for keyword in node.keywords]
        return node


def columns_in(call: str, columns: Sequence[str]) -> list[str]:
    """Return the columns that a call uses."""
    aliases = _Aliases(columns)
    aliases.rewrite(call)
    if not aliases.used:
        raise ValueError(f"{call} in the formula uses no column of y. {BACKTICKS}")
    return list(aliases.used)


def evaluate_call(call: str, table: pd.DataFrame) -> Variable:
    """Return the numbers or the factor that a call gives."""
    aliases = _Aliases(list(table))
    formula = Formula([Term([Factor(code := aliases.rewrite(call), eval_method="python")])])
    data = pd.DataFrame({alias: _plain(table[name]) for name, alias in aliases.used.items()})
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("error", DataMismatchWarning)
            options = {"na_action": "ignore", "ensure_full_rank": False, "output": "numpy"}
            matrix = formula.get_model_matrix(data, context={}, **options)
        values = np.asarray(matrix, dtype=np.float64).reshape(len(table), -1)
    except (FormulaicError, DataMismatchWarning, ValueError, TypeError) as error:
        reason = str(error.__cause__ or error).split(". They are being")[0].rstrip(".")
        raise ValueError(
            f"{call} in the formula does not give one value a curve: {reason}. Correct it, or "
            "make it a column of y."
        ) from error
    kind, state = matrix.model_spec.encoder_state[code]
    indicators = np.isin(values, (0, 1)).all() and (values.sum(axis=1) == 1).all()
    if kind.value != "categorical" or not indicators:
        return numbers(call, values, "predictor")
    levels = list(state["categories"])
    if values.shape[1] != len(levels):  # a contrast of the user's own that merges levels
        levels = list(range(values.shape[1]))
    labels = pd.Categorical.from_codes(values.argmax(axis=1), as_index(levels))
    base = getattr(getattr(state.get("contrasts"), "contrasts", None), "base", None)
    if base in levels:
        labels = labels.reorder_categories(sorted(levels, key=lambda level: level != base))
    return read_variable(call, pd.Series(labels), "predictor")


def _plain(column: pd.Series) -> Any:
    """Return numbers as NumPy's, and labels as a Categorical with the package's order of levels."""
    if column.dtype.kind in "mM":
        return column.array
    if column.dtype.kind == "b":
        return column.to_numpy(dtype=bool)
    variable = read_variable(str(column.name), column, "predictor", in_call=True)
    if variable.levels is not None:
        # formulaic skips a level that starts with two underscores; the blank is stripped later.
        levels = [f" {x}" if str(x).startswith("__") else x for x in variable.levels]
        return pd.Categorical.from_codes(variable.values, as_index(levels))
    return column.to_numpy(dtype=np.int64) if column.dtype.kind in "iu" else variable.values[:, 0]
