"""Speed and memory, as ratios within one run. Run it on an otherwise idle machine."""

import argparse
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.tables import show

from . import bootstrap, f_tests, features, growth
from .timing import Row


class Part(NamedTuple):
    """One table. `measure` takes a number of threads, and its docstring is the table's title."""

    measure: Callable[[int], list[Row]]
    thread_counts: tuple[int, ...]


PARTS = {
    "product": Part(f_tests.product, thread_counts=(1, 2)),
    "rivals": Part(bootstrap.rivals, thread_counts=(1, 2)),
    "scaling": Part(growth.scaling, thread_counts=(1, 2)),
    "memory": Part(growth.memory, thread_counts=(1, 2)),
    "shapes": Part(bootstrap.shapes, thread_counts=(1,)),
    "sensors": Part(features.sensors, thread_counts=(1,)),
    "options": Part(features.options, thread_counts=(1,)),
    "features": Part(features.growth, thread_counts=(1,)),
    "surfaces": Part(bootstrap.surfaces, thread_counts=(1,)),
    "guard": Part(bootstrap.guard, thread_counts=(1,)),
    "screening": Part(f_tests.screening, thread_counts=(1,)),
    "linear_model": Part(growth.linear_model, thread_counts=(1,)),
    "pipeline": Part(f_tests.pipeline, thread_counts=(2,)),
}


def main() -> None:
    """Print the tables that the command line names, or all."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)}; all by default")
    for name in parser.parse_args().parts or PARTS:
        part = PARTS[name]
        rows = []
        for threads in part.thread_counts:
            with threadpool_limits(threads):
                rows += [{"threads": threads, **row} for row in part.measure(threads)]
        show(part.measure.__doc__, pd.DataFrame(rows).set_index("job"))


if __name__ == "__main__":
    main()
