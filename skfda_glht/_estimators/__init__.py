"""Thin estimators: they validate, call the statistics and name the results."""
