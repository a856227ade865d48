"""The baseline: uniformly random receive phases in every slot."""

import numpy as np

from darisa.model.phases import random_phases
from darisa.schemes import Design, Link
from darisa.validation import Settings


class Options(Settings):
    pass


def design(
    link: Link, options: Options, optimizer: None, rng: np.random.Generator, continuous: None
) -> Design:
    return Design(random_phases(rng, link.rx_shape), link.tx_phases)
