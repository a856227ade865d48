seed: 0
realizations: 2
snr_db: 10.0
save_channel: true
system:
  agility: 3
  tx:
    count: 2
    elements: [2, 1]
    size: [1.0, 2.0]
    phases: random
  rx:
    count: 2
    elements: [2, 2]
    size: [1.0, 2.0]
channel: {name: isotropic}
scheme: {name: quantized, bits: 2, method: nearest}
optimizer: {name: direct, edof_fraction: 0.99, certificate: false}
output_dir: format1
batch_size: 100
tracking: {enabled: true, uri: null}
