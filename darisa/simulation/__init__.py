"""One realization: draw the channel, acquire CSI, design the phases, and measure. It writes no files.

`realization` runs the four steps. The workflow stores what each returns, so each has its own record of
just the settings that it depends on.
"""
