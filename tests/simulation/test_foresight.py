"""With a known channel and faultless hardware, the scheduler foresees exactly what is then measured."""

import numpy as np
import pytest
from helpers import config_of

from darisa.simulation.design.scheduler import Scheduler
from darisa.simulation.realization import Simulation

USERS = ("system.tx.count=4", "system.tx.elements=[1,1]", "system.rx.elements=[2,2]", "system.agility=2")
USERS += ("system.rx.count=1", "scheduler=proportional", "optimizer=sum_rate", "band.subcarriers=2")


@pytest.mark.parametrize(
    "more",
    [
        "system.tx.users=4",
        "system.tx.users=2 modem=nr scheme=quantized element.response=practical",
        "system.tx.users=4 frontend.sampling=filter frontend.adc_bits=4 impairments.settling_ns=5",
        "system.tx.users=4 frontend.amplifiers=element impairments.insertion_loss_db=3",
        "system.tx.users=4 interference.count=1 interference.offset=1 interference.iot_db=3",
        "system.tx.users=4 receiver=hybrid impairments.coupling_loss=0.1",
        "system.tx.users=2 direction=downlink interference.iot_db=3",
    ],
)
def test_the_foreseen_rate_of_each_user_is_the_measured_one(more):
    config = config_of(*USERS, *more.split())
    simulation = Simulation(config)
    design, measured = simulation.realize(0)
    csi, _ = simulation.acquire_csi(0, simulation.draw(0))
    scheduler = Scheduler(simulation.acquire_csi.config, 0, csi, design)
    schedule = design.schedule.in_use()
    rates = [
        scheduler._foresee(tuple(np.flatnonzero(group)), design.with_phases(phases))
        for group, phases in zip(schedule.groups, schedule.rx_phases, strict=True)
    ]
    foreseen = config.band.width_mhz * schedule.shares @ rates
    users = range(1, config.system.tx.users + 1)
    np.testing.assert_allclose(foreseen, [measured.row[f"mbps_{user}"] for user in users], rtol=1e-9)
