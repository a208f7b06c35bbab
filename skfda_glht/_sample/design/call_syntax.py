"""Parse a call in a formula, such as bs(age, df=4), and find the columns in it.

Each column is given an alias. A column may then be called `scale`, `class` or `visit.time`, and no
column's name is ever part of the code that runs.
"""

import ast
import builtins
import keyword
import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from formulaic.transforms import TRANSFORMS

from skfda_glht._arguments.labels import clean
from skfda_glht._phrases import quoted_list

BACKTICKS = "Put a name with blanks or signs between backticks, as in `walking speed`."
_MOST_COLUMNS_SHOWN = 30
_KNOWN_MODULES = ("np", "contr")  # NumPy, and formulaic's contrasts

# Strings are matched too, so that nothing inside one is taken for a name.
_STRING_OR_NAME = re.compile(
    r"""
      "(?:\\.|[^"\\])*"
    | '(?:\\.|[^'\\])*'
    | (?P<name>`[^`]*` | \b[^\W\d]\w*)
    """,
    re.VERBOSE,
)
_KEYWORDS_IN_EXPRESSIONS = {"and", "or", "not", "in", "is", "if", "else", "for"}
_KEYWORDS_AS_NAMES = set(keyword.kwlist) - _KEYWORDS_IN_EXPRESSIONS - {"True", "False", "None"}

_FUNCTIONS_OF_NUMBERS = ("bs", "cc", "cr", "cs", "poly", "center", "scale", "standardize", "exp10")
_ORDERINGS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)
# Methods and functions that can take whole numbers past their range, besides the operators.
_GROWING = {"poly", "exp10", "power", "pow", "square", "multiply", "mul", "prod", "cumprod", "dot"}


class Mention(NamedTuple):
    """A column as a call uses it."""

    column: str
    as_amount: bool  # in arithmetic, an ordering or a function of numbers, and so not as labels


class Call(NamedTuple):
    """A call whose columns are replaced by aliases."""

    tree: ast.expr
    mentions: dict[str, Mention]  # by their aliases

    @property
    def code(self) -> str:
        """The Python code."""
        return ast.unparse(self.tree)

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that it uses, once each."""
        return tuple(dict.fromkeys(mention.column for mention in self.mentions.values()))

    @property
    def can_overflow(self) -> bool:
        """Whether it adds, multiplies or takes a power."""
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Add | ast.Mult | ast.Pow):
                return True
            if isinstance(node, ast.Call) and _last_name(node.func) in _GROWING:
                return True
        return False

    @property
    def marked_column(self) -> str | None:
        """The column that it only marks as a factor, as C(dose, Treatment(10)) does."""
        match self.tree:
            case ast.Call(func=ast.Name(id="C"), args=[ast.Name(id=alias), *_]):
                return self._column_of(alias)
        return None

    @property
    def unchanged_column(self) -> str | None:
        """The column that it only passes on, as I(age) and Q('age') do."""
        match self.tree:
            case ast.Name(id=alias) | ast.Call(func=ast.Name(id="I"), args=[ast.Name(id=alias)]):
                return self._column_of(alias)
        return None

    def _column_of(self, alias: str) -> str | None:
        return self.mentions[alias].column if alias in self.mentions else None


def unknown_column(name: str, columns: Sequence[str]) -> ValueError:
    """Return the error for a name that y lacks."""
    return ValueError(
        f"The formula has the unknown column {name!r}. The columns of y are "
        f"{quoted_list(columns, _MOST_COLUMNS_SHOWN)}. {BACKTICKS}"
    )


def tidy_call(text: str) -> str:
    """Return a call with Python's usual blanks and quotes, and its names as they were typed."""
    return ast.unparse(_parse(text))


def read_call(text: str, columns: Sequence[str]) -> Call:
    """Return a call with an alias for each column; refuse unknown names, and a call of none."""
    tree = _parse(text)
    replacer = _AliasReplacer(columns, _local_names(tree), _amounts(tree))
    aliased = replacer.visit(tree)
    if not replacer.aliases:
        raise ValueError(f"{text} in the formula uses no column of y. {BACKTICKS}")
    return Call(aliased, {alias: mention for mention, alias in replacer.aliases.items()})


def _parse(text: str) -> ast.expr:
    """Return the tree of a call. A keyword such as class is a name, unless it is valid Python."""
    try:
        return _parse_with_names(text, ())
    except SyntaxError:
        return _parse_with_names(text, _KEYWORDS_AS_NAMES)


def _parse_with_names(text: str, keywords: Collection[str]) -> ast.expr:
    """Parse code whose names Python would refuse or respell; the tree has them as typed."""
    typed: dict[str, str] = {}

    def hide(match: re.Match[str]) -> str:
        name = match["name"]
        if name is None or (name.isascii() and name.isidentifier() and name not in keywords):
            return match[0]
        stand_in = f"_typed_name_{len(typed)}_"
        typed[stand_in] = name
        return f" {stand_in} "

    tree = ast.parse(_STRING_OR_NAME.sub(hide, text).strip(), mode="eval").body
    for node in ast.walk(tree):
        for field, value in ast.iter_fields(node):
            if field in ("id", "attr", "arg") and value in typed:
                setattr(node, field, typed[value])
    return tree


def _local_names(tree: ast.AST) -> set[str]:
    """Return the names that the code itself binds, as a lambda or a comprehension does."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.arg):
            names.add(node.arg)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
    return names


def _amounts(tree: ast.AST) -> set[ast.AST]:
    """Return the nodes that are computed with, or compared by size."""
    amounts: set[ast.AST] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp | ast.UnaryOp):
            amounts.update(ast.iter_child_nodes(node))
        elif isinstance(node, ast.Compare) and isinstance(node.ops[0], _ORDERINGS):
            amounts.update([node.left, *node.comparators])
        elif isinstance(node, ast.Call) and _takes_numbers(node.func):
            amounts.update(node.args)
    return amounts


def _takes_numbers(function: ast.expr) -> bool:
    name = _last_name(function)
    is_arithmetic = isinstance(getattr(np, name, None), np.ufunc) and not name.endswith("equal")
    return is_arithmetic or name in _FUNCTIONS_OF_NUMBERS


def _last_name(function: ast.expr) -> str:
    """Return "log" for log and for np.log."""
    return str(getattr(function, "attr", None) or getattr(function, "id", ""))


class _AliasReplacer(ast.NodeTransformer):
    """Replaces each mention of a column by its alias, and refuses unknown names."""

    def __init__(
        self, columns: Sequence[str], local_names: set[str], amounts: set[ast.AST]
    ) -> None:
        self.columns = columns
        self.local_names = local_names
        self.amounts = amounts
        self.aliases: dict[Mention, str] = {}

    def visit_Name(self, node: ast.Name) -> ast.AST:
        """Read a bare name: a local one comes before a column, and that before a function."""
        if node.id.startswith("`"):
            return self._alias(clean(node.id.strip("`")), node)
        is_column = node.id in self.columns and node.id not in self.local_names
        if self._is_known(node.id) and not is_column:
            return node
        return self._alias(node.id, node)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        """Read a name with a dot, which may be that of a column, such as visit.time."""
        dotted_name = ast.unparse(node)
        if dotted_name in self.columns:
            return self._alias(dotted_name, node)
        if isinstance(node.value, ast.Name) and node.value.id in _KNOWN_MODULES:
            return node
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """Read a call. The name of its function is never a column, and Q('name') always is."""
        function = node.func
        if not isinstance(function, ast.Name):
            return self.generic_visit(node)
        if function.id == "Q" and len(node.args) == 1 and isinstance(node.args[0], ast.Constant):
            return self._alias(clean(str(node.args[0].value)), node)
        if not self._is_known(function.id):
            raise ValueError(
                f"The formula calls the unknown function {function.id!r}. It knows C for a factor, "
                "bs, cr, cc and poly for curved effects, log, exp, I for arithmetic, and NumPy "
                "as np. Make anything else a column of y."
            )
        node.args = [self.visit(argument) for argument in node.args]
        node.keywords = [self.visit(named) for named in node.keywords]
        return node

    def _alias(self, name: str, node: ast.AST) -> ast.Name:
        # Python would read the micro sign as the Greek letter, so that finds a column too.
        spellings = (name, unicodedata.normalize("NFKC", name))
        column = next((spelling for spelling in spellings if spelling in self.columns), None)
        if column is None:
            raise unknown_column(name, self.columns)
        mention = Mention(column, as_amount=node in self.amounts)
        alias = self.aliases.setdefault(mention, f"column_{len(self.aliases)}_")
        return ast.Name(alias, ast.Load())

    def _is_known(self, name: str) -> bool:
        """Tell whether a name has a meaning without being a column."""
        return name in TRANSFORMS or name in self.local_names or hasattr(builtins, name)
