import pytest
from helpers import config_of


@pytest.mark.parametrize(
    "overrides",
    [
        "estimation=pilots estimation.symbols=25",
        "estimation=pilots coherence_symbols=30",
        "impairments.settling_ns=34",
        "estimation=pilots impairments.csi_nmse_db=-10",
        "estimation=pilots system.tx.phases=agile",
        "estimation=pilots system.tx.phases=optimized",
        "receiver=digital system.tx.phases=agile",
        "power.adc_w_per_mhz=0 power.chain_w=0",
        "system.tx.users=4",
        "system.tx.power_db=[0,1]",
        "optimizer=sum_rate system.tx.phases=optimized",
        "optimizer=sdr band.subcarriers=2",
        "interference.count=1 optimizer.certificate=true",
        "band.carrier_ghz=3 band.squint=true",
        "band.carrier_ghz=0.001",
        "link.waveform=ofdm",
        "receiver=selection optimizer.certificate=true",
        "receiver=selection scheme=quantized system.tx.phases=optimized",
        "impairments.tx_coupling.path=c.npy impairments.coupling_ends=rx",
        "element.path=a.csv",
        "system.tx.pattern=cosine",
        "system.rx.pattern_boresight=+x",
        "system.rx.size_mm=[9,9]",
        "element.response=practical optimizer.certificate=true",
    ],
)
def test_a_meaningless_combination_is_refused_by_its_key(overrides):
    with pytest.raises(ValueError, match=f"^{overrides.split()[-1].split('=')[0]}: "):
        config_of(*overrides.split())
