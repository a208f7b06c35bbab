"""What `missing` does: "raise" refuses gaps, "drop" leaves subjects out, "available" keeps them."""
