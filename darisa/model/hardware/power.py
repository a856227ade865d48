"""A receiver's power consumption. docs/costs.md gives the sources of the defaults."""

from typing import Annotated

from pydantic import Field

from darisa.support.validation import Settings

Watts = Annotated[float, Field(strict=True, ge=0, le=1e6)]
# By Table 1 of GreenMO (MobiCom 2023), for one RF chain and for each of several.
LONE_CHAIN_W = 0.354
ONE_OF_SEVERAL_W = 0.408


class Power(Settings):
    chain_w: Watts = LONE_CHAIN_W
    """The power of one RF chain without its ADC: 0.354 W if it is alone, and 0.408 W for each of several."""
    adc_w_per_mhz: Watts = 0.00425
    """The power of one ADC for each MHz of its sample rate."""
    switch_w: Watts = 0.001
    """The power of one element for each control bit."""
    shifter_w: Watts = 0.01
    """The power of one element with unquantized phases."""
    amplifier_w: Watts = 0.02
    """The power of one element's own amplifier, which is our assumption."""
    switching_pj: Watts = 0.0
    """The energy of one phase shifter for each slot, if K > 1."""
    fixed_w: Watts = 0.0
    """The power of all other parts."""
    adc_reference_bits: Annotated[int, Field(strict=True, ge=1, le=24)] = 12
    """The resolution at which an ADC takes `adc_w_per_mhz`."""
    pa_efficiency: Annotated[float, Field(strict=True, gt=0, le=1)] = 0.5
    """The efficiency of a downlink's power amplifiers, which count under a link budget."""

    def rf_chains(self, count: int, sample_mhz: float, adc_bits: int | None = None) -> float:
        """The power in W of RF chains with their ADCs. An ADC's power doubles with each bit."""
        extra_bits = adc_bits - self.adc_reference_bits if adc_bits else 0
        return count * (self.chain_w + self.adc_w_per_mhz * sample_mhz * 2.0**extra_bits)

    def elements(self, count: int, bits: int | None) -> float:
        return count * (self.switch_w * bits if bits else self.shifter_w)
