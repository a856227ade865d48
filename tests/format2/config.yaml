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
impairments:
  coupling_loss: null
  rx_coupling: {path: null, variable: null, order: darisa}
  tx_coupling: {path: null, variable: null, order: darisa}
  coupling_known: true
  csi_nmse_db: null
  phase_error_deg: 0.0
  stuck_fraction: 0.0
link: {modulation: null, symbols: 2000}
output_dir: format2
batch_size: 100
tracking: {enabled: false, uri: null}
