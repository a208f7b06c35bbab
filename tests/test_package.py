import ast
import importlib
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest
from released import public_names

import skfda_glht as glht

PACKAGE = Path(glht.__file__).parent
LAYERS = [
    "_storage",
    "_kernels",
    "_statistics",
    "_arguments",
    "_tables",
    "_sample",
    "_hypotheses",
    "_reporting",
    "_estimators",
    "_studies",
]
ON_ARRAYS = LAYERS[:3]
LAZY = ["baselines", "contrasts", "datasets", "plotting", "preprocessing", "simulation"]
CODE = {".py", ".pyi", ".pyx", ".pxd", ".pxi"}
CYTHON_IMPORT = re.compile(
    r"^[ \t]*((?:from[ \t]+[\w.]+[ \t]+)?c?import\b[ \t]*(?:\([^)]*\)|(?:\\\n|.)+))", re.MULTILINE
)


def imports(path, root):
    """Yield the full name of all that a file imports, split at the dots."""
    text = path.read_text("utf-8")
    if path.suffix not in (".py", ".pyi"):
        text = re.sub(r'(?s)""".*?"""', "", text)
        text = re.sub(r"\bcimport\b", "import", "\n".join(CYTHON_IMPORT.findall(text)))
    package = ["skfda_glht", *path.relative_to(root).parts[:-1]]
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else []
            start += node.module.split(".") if node.module else []
            yield from ([*start, alias.name] for alias in node.names)


def breaches(root):
    """List the folders that are no layer, and the imports that run upwards."""
    found = []
    for path in sorted(path for path in root.glob("*/**/*") if path.suffix in CODE):
        layer = path.relative_to(root).parts[0]
        if layer in LAYERS:
            allowed = [
                "_arrays",
                "_phrases",
                "_tolerances",
                "_version",
                *LAYERS[: LAYERS.index(layer) + 1],
            ]
            for first, *rest in imports(path, root):
                upwards = first == "skfda_glht" and (not rest or rest[0] not in allowed)
                if upwards or (layer in ON_ARRAYS and first in ("pandas", "skfda", "sklearn")):
                    found.append(f"{path.relative_to(root)} imports {'.'.join([first, *rest])}")
        elif layer not in LAZY:
            found.append(f"{layer} is not listed as a layer")
    return found


def test_a_layer_imports_only_from_earlier_ones():
    assert all((PACKAGE / layer).is_dir() for layer in LAYERS)
    assert not breaches(PACKAGE)


@pytest.mark.parametrize(
    ("file", "text", "count"),
    [
        ("_sample/a.py", "from .._tables.wide import x\nfrom . import b\nimport pandas", 0),
        ("_sample/a.py", "from .._studies.runs import x", 1),
        ("_sample/a.py", "from .. import _studies, baselines, FunctionalGLHT", 3),
        ("_sample/a.py", "import skfda_glht._studies.runs as runs", 1),
        ("_sample/a.py", "import skfda_glht", 1),
        ("_sample/a.py", "def f():\n    from skfda_glht._studies import runs", 1),
        ("_sample/deep/a.py", "from ..._studies import runs\nfrom .._studies import x", 1),
        ("_statistics/a.py", "import pandas.api", 1),
        ("_kernels/a.pyx", "cimport cython\nfrom .blas cimport (\n  a,\n  b)\ncdef int x", 0),
        ("_kernels/a.pyx", "cdef f():\n    from .._statistics.signs import Signs", 1),
        ("_kernels/a.pyx", "cdef int x\nimport numpy as np, pandas as pd", 1),
        ("_kernels/a.pxd", "from skfda_glht._statistics cimport (\n  a,\n  b,\n)", 2),
        ("_kernels/a.pxd", "cimport skfda_glht._sample.grid", 1),
        ("_other/a.py", "", 1),
    ],
)
def test_the_check_of_layers_can_fail(file, text, count, tmp_path):
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text(text)
    assert len(breaches(tmp_path)) == count


def test_no_file_is_longer_than_350_lines():
    paths = [*PACKAGE.rglob("*"), *Path(__file__).parent.rglob("*")]
    lengths = {p: p.read_bytes().count(b"\n") for p in paths if p.suffix in {*CODE, ".h"}}
    assert not {path: length for path, length in lengths.items() if length > 350}


def test_tolerances_stand_in_one_place():
    """A number such as 1e-12 belongs in `_tolerances.py`, under a name that says what it is for."""
    strays = [
        f"{path.relative_to(PACKAGE)}:{node.lineno}"
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant)
        and isinstance(node.value, float)
        and 0 < node.value < 1e-4
    ]
    assert {stray.partition(":")[0] for stray in strays} == {"_tolerances.py"}, strays


def test_submodules_load_on_first_use():
    code = "import sys, skfda_glht; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True
    ).stdout.split()
    assert "skfda_glht" in loaded
    assert not {f"skfda_glht.{name}" for name in LAZY} & set(loaded)


def test_every_public_name_has_an_example():
    for name, member in public_names().items():
        assert ">>>" in member.__doc__, name


def test_the_source_of_every_public_name_can_be_found():
    for name, member in public_names().items():
        definition = rf"^(class|def) {name.rpartition('.')[2]}\b"
        assert re.search(definition, inspect.getsource(member), re.MULTILINE), name


def test_the_names_that_benchmarks_import_exist():
    """They use private names, and are too slow to run here."""
    scripts = sorted((Path(__file__).parents[1] / "benchmarks").rglob("*.py"))
    if not scripts:
        pytest.skip("the benchmarks are not beside the tests")
    imported = [
        (node.module, alias.name)
        for script in scripts
        for node in ast.walk(ast.parse(script.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("skfda_glht")
        for alias in node.names
    ]
    assert imported
    for module, name in imported:
        assert hasattr(importlib.import_module(module), name), (module, name)
