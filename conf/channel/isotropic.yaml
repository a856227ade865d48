name: isotropic
delay_spread_ns: 100.0
