"""Channel matrices, along any axes. `matrix_files` is the way in."""
