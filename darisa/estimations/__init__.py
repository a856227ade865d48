"""How the designer comes to know the channel: `perfect`, or from `pilots`, under `patterns`."""
