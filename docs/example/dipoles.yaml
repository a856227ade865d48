# Settings for `darisa run dipoles.yaml`: eight dipoles as two DARISAs, with their network and their pattern.
channel: {name: cdl, model: C}
realizations: 10
band.carrier_ghz: 3.5
system.rx: {elements: [4, 1], size: [1.2, 0.5], pattern: table, pattern_path: dipole.csv}
impairments.rx_coupling.path: array.s8p
element: {response: table, path: cell.csv}
scheme: {name: quantized, bits: 2, method: search}
