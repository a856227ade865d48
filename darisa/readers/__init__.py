"""Readers of the files that users supply, one module per format. Every refusal begins with the file's name.

`ray_files` and `matrices` are the ways in. A format's module leaves naming the file to them.
"""
