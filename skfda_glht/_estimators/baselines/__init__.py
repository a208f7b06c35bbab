"""The published tests, as estimators."""
