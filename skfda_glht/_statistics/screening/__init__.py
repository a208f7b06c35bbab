"""Measures of what may be wrong with the curves: outliers, repeats, skewness and dropout."""
