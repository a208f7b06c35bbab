"""How numbers are shown."""

from typing import Any


def format_p(p: float) -> str:
    """Show a p-value to three significant digits."""
    if p < 1e-300:
        return "<1e-300"
    return f"{p:.2e}" if p < 1e-4 else f"{p:.3g}"


def quote_p(p: float) -> str:
    """Show a p-value as journals ask for it."""
    if p < 0.001:
        return "p < 0.001"
    # Three decimals would not tell on which side of 0.05 or 0.01 the value lies.
    close = any(0 < abs(p - level) < 0.0005 for level in (0.01, 0.05))
    return f"p = {p:.5f}" if close else f"p = {p:.3f}"


def format_cell(column: str, value: Any) -> str:
    """Show an entry of a table."""
    if not isinstance(value, float):
        return str(value)
    if column.endswith("p_value"):
        return format_p(value)
    if column in ("df1", "df2"):
        return f"{value:.2f}"
    if column == "effect_size":
        return f"{value:.3f}"
    if column == "mc_error":
        return f"{value:.2g}"
    return f"{value:.6g}" if column.startswith(("start", "end", "peak")) else f"{value:.4g}"
