"""Read what describes the curves: factors, subjects, covariates and formulas."""
