caption: An element-by-element ascent beside the toolkit's optimizer of capacity, and Algorithm 1.
settings: {realizations: 30}
metrics: [capacity]
x: {key: system.agility, values: [1, 2, 3, 4], label: 'Agility, $K$'}
curves:
  My ascent: &mine {optimizer: custom, optimizer.function: 'ascent.py:solve', optimizer.options.passes: 3}
  capacity: {optimizer: capacity}
  Algorithm 1: {optimizer: sdr}
panels:
  - title: Means
  - title: Paired differences
    baseline: capacity
    curves: {My ascent: *mine, capacity: {optimizer: capacity}}
