"""What is done to any table before its layout is read."""
