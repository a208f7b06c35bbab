"""Compare two outputs of call_loops.c, whose files are the arguments."""

import math
import sys
from pathlib import Path

# Compilers differ in where they fuse a product with a sum, which changes the last digits.
RELATIVE, ABSOLUTE = 1e-12, 1e-14


def read(path: str) -> list[tuple[str, float]]:
    """Return the place and the value of each number in a file."""
    rows = [line.split("\t") for line in Path(path).read_text("utf-8").splitlines()]
    return [(place, float(value)) for place, value in rows]


def compare(expected_path: str, found_path: str) -> None:
    """Exit with an error unless both files have the same finite numbers at the same places."""
    expected, found = read(expected_path), read(found_path)
    largest_difference = 0.0
    for (place, value), (found_place, found_value) in zip(expected, found, strict=False):
        is_close = math.isclose(value, found_value, rel_tol=RELATIVE, abs_tol=ABSOLUTE)
        if place != found_place or not is_close or not math.isfinite(value):
            sys.exit(f"Expected {place} = {value}, but found {found_place} = {found_value}.")
        largest_difference = max(largest_difference, abs(value - found_value))
    if not expected or len(expected) != len(found):
        sys.exit(f"{expected_path} has {len(expected)} numbers, and {found_path} {len(found)}.")
    print(f"{Path(found_path).stem}: {len(found)} numbers agree within {largest_difference:.1e}")


if __name__ == "__main__":
    compare(*sys.argv[1:])
