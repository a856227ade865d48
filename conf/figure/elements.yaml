caption: >-
  Fig. 8's system at 32 elements and 10 dB, with three kinds of receive element. The true states are searched, or
  the continuous design is rounded: one that knows the response, or one made for ideal elements.
settings: {realizations: 30, optimizer: capacity, scheme: quantized}
x: {key: scheme.bits, values: [1, 2, 3, 4], label: Phase bits}
groups:
  Ideal: {element.response: ideal}
  Practical: {element.response: practical}
  Lorentzian: {element.response: lorentzian}
curves:
  searched: {scheme.method: search}
  rounded: {scheme.method: nearest}
  rounded unaware: {scheme.method: nearest, element.known: false}
metrics: [capacity]
