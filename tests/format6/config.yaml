seed: 0
realizations: 2
snr_db: 123.01029995663981
save_channel: true
direction: uplink
system:
  agility: 3
  tx:
    count: 2
    per_row: null
    elements: [1, 1]
    size: [0.5, 0.5]
    size_mm: null
    pattern: isotropic
    pattern_path: null
    pattern_loss_db: 0.0
    pattern_boresight: +z
    slants_deg: null
    phases: random
    users: 2
    power_db: [0.0, -3.0]
    random_slant: false
  rx:
    count: 2
    per_row: 1
    elements: [2, 2]
    size: [0.5, 1.0]
    size_mm: null
    pattern: isotropic
    pattern_path: null
    pattern_loss_db: 0.0
    pattern_boresight: +z
    slants_deg: null
channel:
  name: cdl
  rx_orientation_deg: [0.0, 0.0, 0.0]
  tx_orientation_deg: [0.0, 0.0, 0.0]
  delay_spread_ns: 20.0
  model: D
  reverse: true
  xpr_db: null
  rms_spread_deg:
    aoa: null
    zoa: null
    aod: null
    zod: null
  mean_deg:
    aoa: null
    zoa: null
    aod: null
    zod: null
scheme:
  name: quantized
  bits: 2
  method: nearest
receiver:
  name: darisa
optimizer:
  name: sum_rate
impairments:
  coupling_loss: null
  coupling_ends: both
  rx_coupling:
    path: null
    variable: null
    order: darisa
    load_ohm: null
  tx_coupling:
    path: null
    variable: null
    order: darisa
    load_ohm: null
  coupling_known: true
  csi_nmse_db: null
  phase_error_deg: 0.0
  stuck_fraction: 0.0
  settling_ns: 0.0
  insertion_loss_db: 0.0
link:
  modulation: null
  symbols: 2000
  waveform: symbol
estimation:
  name: pilots
  symbols: 8
  prior: isotropic
  patterns: designed
detector: lmmse
modem:
  name: shannon
scheduler: none
frontend:
  sampling: integrate
  amplifiers: chain
  adc_bits: null
  rejection_db: 20.0
coherence_symbols: 4000
band:
  width_mhz: 10.0
  subcarriers: 2
  carrier_ghz: null
  squint: false
  design: band
  time_share: 1.0
budget:
  tx_power_dbm: 23.0
  noise_figure_db: 7.0
  target_snr_db: 10.0
  p0_dbm: null
  alpha: 0.8
  traced_dbm: 0.0
  path_loss_db: 100.0
  station_dbm: null
  user_noise_figure_db: 9.0
  aperture_limit: true
motion:
  speed_mps: null
  delay_ms: 0.0
  hold_ms: 0.0
  instants: 16
interference:
  count: 0
  inr_db: 10.0
  offset: 0
  known: true
  iot_db: null
  neighbours: 12
adjacent:
  channels: 1
  activity: 1.0
eavesdropper:
  antennas: 0
  snr_db: null
element:
  response: ideal
  path: null
  parameter: null
  known: true
  states: []
  sources: []
  columns: []
power:
  chain_w: 0.408
  adc_w_per_mhz: 0.00425
  switch_w: 0.001
  shifter_w: 0.01
  amplifier_w: 0.02
  switching_pj: 0.0
  fixed_w: 0.0
  adc_reference_bits: 12
  pa_efficiency: 0.5
metrics:
  function: null
  options: {}
accept: []
output_dir: format6
batch_size: 100
workers: null
tracking:
  enabled: false
  uri: null
inputs: []
