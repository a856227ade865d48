"""Optimized phases on the b-bit grid, from the continuous design."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from darisa.phases import quantize
from darisa.schemes import Design, Link
from darisa.validation import Settings


class Options(Settings):
    bits: Annotated[int, Field(strict=True, ge=1, le=32)] = 2
    method: Literal["nearest"] = "nearest"


def design(
    link: Link, options: Options, optimizer: dict[str, Any], rng: np.random.Generator, continuous: Design
) -> Design:
    return replace(continuous, rx_phases=quantize(continuous.rx_phases, options.bits))
