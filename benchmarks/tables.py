"""Arrange results as tables, and print them as Markdown."""

from collections.abc import Mapping

import pandas as pd


def percent_by_test(results: pd.DataFrame, keys: str | list[str]) -> pd.DataFrame:
    """Return the percentages with a row for each value of `keys`, and a column for each test."""
    return results.pivot_table(values="percent", index=keys, columns="test", sort=False)


def size_ranges(results_by_design: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Return each test's mean size over cells, with its range, in one column a design."""
    columns = {}
    for design, results in results_by_design.items():
        columns[design] = results.groupby("test", sort=False)["percent"].apply(_mean_and_range)
    return pd.DataFrame(columns)


def show(title: str, table: pd.DataFrame) -> None:
    """Print a table as Markdown, with its index."""
    table = table.reset_index()
    print(f"\n{title}\n\n| {' | '.join(map(str, table.columns))} |")
    print("|---" * table.shape[1] + "|")
    for row in table.itertuples(index=False):
        print(f"| {' | '.join(map(_format_entry, row))} |")


def _mean_and_range(sizes: pd.Series) -> str:
    return f"{sizes.mean():.1f} ({sizes.min():.1f} to {sizes.max():.1f})"


def _format_entry(value: object) -> str:
    text = f"{round(value, 2):g}" if isinstance(value, float) else str(value)
    return "-" if text == "nan" else text
