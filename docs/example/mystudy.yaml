caption: What agility buys in a room, with 2-bit phases.
settings:
  channel: paths
  channel.path: room.paths.p2m
x: {key: system.agility, values: [1, 2, 3, 4], label: 'Agility, $K$'}
curves:
  2 bits, for capacity: {scheme: quantized, scheme.method: search, optimizer: capacity}
  2 bits, for EDoF: {scheme: quantized, scheme.method: search, optimizer: direct}
  Random: {scheme: random}
metrics: [capacity, edof]
