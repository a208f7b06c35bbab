"""Figures, drawn with matplotlib from results. Imported on first use."""
