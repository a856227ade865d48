caption: >-
  Fig. 8's system at 32 elements and 10 dB, with three kinds of receive element. The design for ideal elements is
  rounded unaware of the response, or the true states are searched.
settings: {realizations: 30, optimizer: capacity, scheme: quantized}
x: {key: scheme.bits, values: [1, 2, 3, 4], label: Phase bits}
groups:
  Ideal: {element.response: ideal}
  Practical: {element.response: practical}
  Lorentzian: {element.response: lorentzian}
curves:
  searched: {scheme.method: search}
  rounded unaware: {scheme.method: nearest}
metrics: [capacity]
