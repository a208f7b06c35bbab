"""Wide tables: where the curves, positions and labels stand, and reading them from there."""
