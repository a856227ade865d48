name: planewave
c1: 1.0
c2: 1.0
delay_spread_ns: 100.0
