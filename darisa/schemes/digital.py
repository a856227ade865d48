"""The fully digital array on the same aperture: a chain for every element, and no phases to choose."""

import numpy as np

from darisa.schemes import Design, Link
from darisa.validation import Settings


class Options(Settings):
    pass


def design(
    link: Link, options: Options, optimizer: None, rng: np.random.Generator, continuous: None
) -> Design:
    return Design(np.zeros(link.rx_shape), link.tx_phases)
