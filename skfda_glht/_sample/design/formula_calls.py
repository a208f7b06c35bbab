"""Evaluate a call in a formula, such as bs(age, df=4), on the columns that it names.

Each column is given an alias first. A column may then be called `scale` or `visit.time`, and no
column's name is ever part of the code that runs.
"""

import ast
import builtins
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from formulaic import Formula
from formulaic.errors import DataMismatchWarning, FormulaicError
from formulaic.parser.types import Factor, Term
from formulaic.transforms import TRANSFORMS

from skfda_glht._arguments.labels import as_index, clean
from skfda_glht._arrays import Floats
from skfda_glht._phrases import quoted_list

from .covariates import Variable, numeric_variable, read_variable

BACKTICKS = "Put a name with blanks or signs between backticks, as in `walking speed`."
_MOST_COLUMNS_SHOWN = 30
_KNOWN_MODULES = ("np", "contr")  # NumPy, and formulaic's contrasts

# Strings are matched too, so that a backtick inside one is not taken for the start of a name.
_STRING_OR_BACKTICKED_NAME = re.compile(
    r"""
      "(?:\\.|[^"\\])*"
    | '(?:\\.|[^'\\])*'
    | `(?P<name>[^`]*)`
    """,
    re.VERBOSE,
)


def unknown_column(name: str, columns: Sequence[str]) -> ValueError:
    """Return the error for a name that y lacks."""
    return ValueError(
        f"The formula has the unknown column {name!r}. The columns of y are "
        f"{quoted_list(columns, _MOST_COLUMNS_SHOWN)}. {BACKTICKS}"
    )


def columns_in(call: str, columns: Sequence[str]) -> list[str]:
    """Return the columns that a call uses; refuse unknown names, and a call that uses none."""
    _, alias_of_column = _with_aliases(call, columns)
    if not alias_of_column:
        raise ValueError(f"{call} in the formula uses no column of y. {BACKTICKS}")
    return list(alias_of_column)


def evaluate_call(call: str, table: pd.DataFrame) -> Variable:
    """Return the numbers or the factor that a call gives on a table with one row a curve."""
    code, alias_of_column = _with_aliases(call, list(table))
    formula = Formula([Term([Factor(code, eval_method="python")])])
    aliased_table = pd.DataFrame(
        {alias: _for_formulaic(table[name]) for name, alias in alias_of_column.items()}
    )
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("error", DataMismatchWarning)
            matrix = formula.get_model_matrix(
                aliased_table,
                context={},
                na_action="ignore",
                ensure_full_rank=False,
                output="numpy",
            )
        values = np.asarray(matrix, dtype=np.float64).reshape(len(table), -1)
    except (FormulaicError, DataMismatchWarning, ValueError, TypeError) as error:
        message = str(error.__cause__ or error)
        # formulaic's warning goes on to say what it does with such values, but they are refused.
        reason = message.split(". They are being")[0].rstrip(".")
        raise ValueError(
            f"{call} in the formula does not give one value a curve: {reason}. Correct it, or "
            "make it a column of y."
        ) from error

    kind, encoder_state = matrix.model_spec.encoder_state[code]
    are_indicators = np.isin(values, (0, 1)).all() and (values.sum(axis=1) == 1).all()
    sources = tuple(alias_of_column)
    if kind.value != "categorical" or not are_indicators:
        return replace(numeric_variable(call, values, "predictor"), sources=sources)
    labels = _labels_of_indicators(values, encoder_state)
    keeps_levels = values.shape[1] == len(encoder_state["categories"])
    label = _marked_column(code, alias_of_column) if keeps_levels else None
    factor = read_variable(call, pd.Series(labels), "predictor")
    return replace(factor, sources=sources, label=label)


def _marked_column(code: str, alias_of_column: Mapping[str, str]) -> str | None:
    """Return the column that the code only marks as a factor, as C(dose, Treatment(10)) does."""
    match ast.parse(code, mode="eval").body:
        case ast.Call(func=ast.Name(id="C"), args=[ast.Name(id=marked), *_]):
            return next((name for name, alias in alias_of_column.items() if alias == marked), None)
    return None


def _labels_of_indicators(indicators: Floats, encoder_state: Mapping[str, Any]) -> pd.Categorical:
    """Turn formulaic's indicators back into labels; a base level that the call names goes first."""
    levels = list(encoder_state["categories"])
    if indicators.shape[1] != len(levels):  # a contrast of the user's own that merges levels
        levels = list(range(indicators.shape[1]))
    labels = pd.Categorical.from_codes(indicators.argmax(axis=1), as_index(levels))
    contrasts = getattr(encoder_state.get("contrasts"), "contrasts", None)
    base = getattr(contrasts, "base", None)
    if base in levels:
        base_first = sorted(levels, key=lambda level: level != base)
        return labels.reorder_categories(base_first)
    return labels


def _for_formulaic(column: pd.Series) -> Any:
    """Return numbers as NumPy's, and labels as a Categorical with the package's order of levels."""
    if column.dtype.kind in "mM":  # durations and dates
        return column.array
    if column.dtype.kind == "b":
        return column.to_numpy(dtype=bool)
    variable = read_variable(str(column.name), column, "predictor", in_call=True)
    if variable.levels is not None:
        # formulaic skips a level that starts with two underscores; the blank is stripped later.
        levels = [
            f" {level}" if str(level).startswith("__") else level for level in variable.levels
        ]
        return pd.Categorical.from_codes(variable.values, as_index(levels))
    if column.dtype.kind in "iu":
        return column.to_numpy(dtype=np.int64)
    return variable.values[:, 0]


def _with_aliases(call: str, columns: Sequence[str]) -> tuple[str, dict[str, str]]:
    """Return a call's code with an alias for each column, and the alias of each column used."""
    python_code = _STRING_OR_BACKTICKED_NAME.sub(_backticks_as_call, call)
    tree = ast.parse(python_code.strip(), mode="eval")
    replacer = _AliasReplacer(columns, _local_names(tree))
    code = ast.unparse(replacer.visit(tree))
    return code, replacer.alias_of_column


def _backticks_as_call(match: re.Match[str]) -> str:
    """Write a name between backticks as Q('name'), which Python can parse; leave a string alone."""
    if match["name"] is None:
        return match[0]
    return f"Q({match['name']!r})"


def _local_names(tree: ast.AST) -> set[str]:
    """Return the names that the code itself binds, as a lambda or a comprehension does."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.arg):
            names.add(node.arg)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
    return names


class _AliasReplacer(ast.NodeTransformer):
    """Replaces each mention of a column by its alias, and refuses unknown names."""

    def __init__(self, columns: Sequence[str], local_names: set[str]) -> None:
        self.columns = columns
        self.local_names = local_names
        self.alias_of_column: dict[str, str] = {}

    def visit_Name(self, node: ast.Name) -> ast.AST:
        """Read a bare name: a local one comes before a column, and that before a function."""
        is_column = node.id in self.columns and node.id not in self.local_names
        if self._is_known(node.id) and not is_column:
            return node
        return self._alias(node.id)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        """Read a name with a dot, which may be that of a column, such as visit.time."""
        dotted_name = ast.unparse(node)
        if dotted_name in self.columns:
            return self._alias(dotted_name)
        if isinstance(node.value, ast.Name) and node.value.id in _KNOWN_MODULES:
            return node
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """Read a call. The name of its function is never a column, and Q('name') always is."""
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

    def _alias(self, name: str) -> ast.Name:
        if name not in self.columns:
            raise unknown_column(name, self.columns)
        if name not in self.alias_of_column:
            self.alias_of_column[name] = f"column_{len(self.alias_of_column)}_"
        return ast.Name(self.alias_of_column[name], ast.Load())

    def _is_known(self, name: str) -> bool:
        """Tell whether a name has a meaning without being a column."""
        return name in TRANSFORMS or name in self.local_names or hasattr(builtins, name)
