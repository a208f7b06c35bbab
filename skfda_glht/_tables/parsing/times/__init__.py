"""Clock times, durations and dates become positions with a unit."""
