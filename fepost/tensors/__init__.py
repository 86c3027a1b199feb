"""The one tensor algebra. `arrays` serves NumPy, and the other modules serve kernels."""
