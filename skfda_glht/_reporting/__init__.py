"""Summaries and plots, built from results."""
