"""Readers of the files that users supply. Every refusal begins with the file's name.

`rays`, `matrices` and `antennas` each read one kind. The modules beside them are what they share.
"""
