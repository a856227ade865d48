caption: >-
  The price of EDoF in Fig. 5's system, whose ceiling is 8: capacity and gain of the direct optimizer against
  its EDoF target. The level lines have no target. Dotted: the paper's EDoF for random and optimized phases.
settings:
  realizations: 30
  channel: cluster
  system:
    agility: 4
    rx: {count: 2, size: [2, 2], elements: [16, 16]}
    tx: {count: 8, size: [2, 2], elements: [16, 16]}
x:
  key: optimizer.edof_fraction
  values: [0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.99]
  label: EDoF target / ceiling
curves:
  Algorithm 1: {optimizer: sdr}
  direct: {optimizer: direct}
  capacity: {optimizer: capacity}
  Random: {scheme: random}
metrics: [capacity, gain_db]
panels:
  - title: 30° of angular spread
    settings: {channel.spread_deg: 30}
    marks: {"paper, random:\nEDoF 1.08/8": 0.135, "optimized:\nEDoF 4.21/8": 0.52625}
  - title: 90° of angular spread
    settings: {channel.spread_deg: 90}
    marks: {"paper, random:\nEDoF 3.21/8": 0.40125, "optimized:\nEDoF 5.87/8": 0.73375}
  - title: 180° of angular spread
    settings: {channel.spread_deg: 180}
    marks: {"paper, random:\nEDoF 3.56/8": 0.445, "optimized:\nEDoF 7.61/8": 0.95125}
