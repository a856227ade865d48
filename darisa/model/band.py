"""The signal's band."""

from typing import Annotated

from pydantic import Field

from darisa.validation import Settings


class Band(Settings):
    width_mhz: Annotated[float, Field(strict=True, gt=0, le=1e6)] = 10.0
