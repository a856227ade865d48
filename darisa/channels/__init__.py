"""Channel models, one per module.

A module has `Options` and `model(options, rx, tx)`, which returns a `Draw`. One that reads the user's file
also has `count(options, rx, tx)`, the number of realizations in it. `check(options)` may refuse what
the types of `Options` cannot.
"""

from collections.abc import Callable

import numpy as np

from darisa.model.composite import Channel

# From a realization's index and its own random stream to H_w.
Draw = Callable[[int, np.random.Generator], Channel]
