"""How the bootstrap gets its p-values."""
