"""The channel is known for free."""

from darisa.estimations import Estimation


class Perfect(Estimation):
    pass
