"""Ray tracers' output, a module per format. `ray_files` is the way in, and names the file in refusals."""
