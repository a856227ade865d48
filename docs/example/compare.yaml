caption: An element-by-element ascent beside Algorithm 1.
settings: {realizations: 30}
curves:
  My ascent: {optimizer: custom, optimizer.function: 'ascent.py:solve', optimizer.options.passes: 3}
  Algorithm 1: {optimizer: sdr}
  direct: {optimizer: direct}
metrics: [capacity]
panels:
  - title: Mean
    x: {key: system.agility, values: [1, 2, 3, 4], label: 'Agility, $K$'}
  - title: Each realization, K = 3
    cdf: true
