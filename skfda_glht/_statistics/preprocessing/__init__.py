"""What is measured on a curve before any test, and the branch on which its angles lie."""
