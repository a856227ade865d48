"""Readers of channel matrices with any order of axes. `matrix_files` is the entry point."""
