"""Transformers that prepare curves for a test."""
