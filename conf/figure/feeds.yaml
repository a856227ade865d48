caption: >-
  A waveguide-fed DMA beside a lossless DARISA whose elements couple, on Fig. 8's aperture at 10 dB, with continuous
  phases. The Lorentzian's promise leaves the network out of the design and of the measurement. Unless they are swept,
  K = 3, g = 1, ρ = 0.1, and the elements lie λ/4 apart. In (d) and (e) the design does not know the error.
settings: {realizations: 10, optimizer: capacity}
metrics: [capacity]
curves:
  DARISA: &darisa {impairments: {coupling_loss: 0.1, coupling_ends: rx}}
  DMA, designed with its network: &dma {receiver: dma}
  DMA, designed without it: {receiver: dma, element.known: false}
  The Lorentzian's promise: {receiver: dma, receiver.loading: false}
panels:
  - x: {key: system.agility, values: [1, 2, 3, 4], label: 'Agility, $K$'}
  - title: At λ/4
    x: &coupling {key: receiver.coupling, values: [0.1, 0.3, 1, 3], label: 'Coupling to the guide, $g$', log: true}
  - title: At λ/2
    settings: {system.rx.elements: [2, 4]}
    x: *coupling
  - x: {key: impairments.phase_error_deg, values: [0, 5, 10], label: Phase error (°)}
    curves: &two {DARISA: *darisa, 'DMA, designed with its network': *dma}
  - x: {key: receiver.index_error, values: [0, 0.03], label: Relative error of the guide's index}
    curves: *two
  - x: {key: receiver.loss, values: [0.1, 0.3, 1], label: 'Ohmic loss of the DMA, $ρ$', log: true}
    curves: *two
