"""Perfect CSI: the channel is known exactly, and no pilots are spent on it."""

from darisa.estimations import Estimation


class Perfect(Estimation):
    pass
