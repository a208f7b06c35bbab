"""The one figure for a paper: the means, and the effect of each hypothesis with its p-value."""
