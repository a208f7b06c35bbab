"""The hypotheses of a family: the terms of a design, or post hoc comparisons."""
