"""Find faulty curves: quickly in every fit, and thoroughly in `diagnose`."""
