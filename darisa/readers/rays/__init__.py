"""Readers of ray tracers' output, one module per format. `ray_files` is the entry point."""
