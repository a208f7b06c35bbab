"""Read `X`, in any container, as values on a grid."""
