# Generated from the schema by `make keys`.
name: cdl
rx_orientation_deg: [0.0, 0.0, 0.0]
tx_orientation_deg: [0.0, 0.0, 0.0]
delay_spread_ns: 100.0
model: A
reverse: auto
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
