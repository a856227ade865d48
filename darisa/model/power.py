"""A receiver's power consumption. The defaults are from Table 1 of GreenMO (MobiCom 2023)."""

from typing import Annotated

from pydantic import Field

from darisa.support.validation import Settings

Watts = Annotated[float, Field(strict=True, ge=0, le=1e6)]


class Power(Settings):
    chain_w: Watts = 0.354
    adc_w_per_mhz: Watts = 0.01
    switch_w: Watts = 0.001  # per element and bit
    shifter_w: Watts = 0.01  # per element with unquantized phases
    amplifier_w: Watts = 0.02  # per element with an LNA of its own
    switching_pj: Watts = 0.0  # per phase shifter and slot, if K > 1
    fixed_w: Watts = 0.0

    def rf_chains(self, count: int, sample_mhz: float) -> float:
        return count * (self.chain_w + self.adc_w_per_mhz * sample_mhz)

    def elements(self, count: int, bits: int | None) -> float:
        return count * (self.switch_w * bits if bits else self.shifter_w)
