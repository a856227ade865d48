caption: >-
  The schemes of Fig. 8, at 32 elements per receive DARISA, on the isotropic channel and on the CDL models of
  3GPP TR 38.901. CDL-D and E have a line of sight.
settings:
  optimizer: sdr
x:
  label: Channel
  key: channel
  values:
    - isotropic
    - {name: cdl, model: A}
    - {name: cdl, model: B}
    - {name: cdl, model: C}
    - {name: cdl, model: D}
    - {name: cdl, model: E}
  ticks: [Isotropic, CDL-A, CDL-B, CDL-C, CDL-D, CDL-E]
curves:
  Continuous: {scheme: continuous}
  3 bits: {scheme: quantized, scheme.bits: 3}
  2 bits: {scheme: quantized, scheme.bits: 2}
  1 bit: {scheme: quantized, scheme.bits: 1}
  Random: {scheme: random}
metrics: [edof, capacity]
theory: true
