"""What may be wrong with the curves: repeats, units, angles, outliers, skew, dropout."""
