"""The public names. `arrays` works on your own matrices, and `runs` on configs. docs/api.md is the manual."""
