"""One realization: draw → observe → design → measure. It writes no files.

`realization` chains the four steps. The workflow stores what each returns, so each has its own record of
just the settings that it depends on.
"""
