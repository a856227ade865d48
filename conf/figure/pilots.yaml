caption: >-
  Learning the channel through two RF chains, in Fig. 8's system at 32 elements and 10 dB. (a) The error of the LMMSE
  estimate. (b) What is left of the capacity after the pilots, by coherence time. (c) The same against K, with
  24 pilot symbols of 1,000, when each slot at 10 MHz loses the switches' settling time.
settings: {realizations: 50, optimizer: capacity, estimation: pilots}
x: {key: estimation.symbols, values: [6, 12, 24, 48, 96], label: Pilot symbols, log: true}
groups:
  coherence time 200: {coherence_symbols: 200}
  coherence time 1,000: {coherence_symbols: 1000}
  coherence time 10,000: {coherence_symbols: 10000}
curves:
  designed patterns: {estimation.patterns: designed}
  random patterns: {estimation.patterns: random}
panels:
  - title: Estimation error
    groups: {any coherence time: {}}
    metrics: [nmse_db]
  - title: By coherence time
    metrics: [net_rate]
  - title: By settling time
    settings: {estimation.symbols: 24, coherence_symbols: 1000}
    x: {key: system.agility, values: [1, 2, 3, 4, 6, 8], label: 'Agility, $K$'}
    groups:
      no settling: {}
      settling in 5 ns: {impairments.settling_ns: 5}
      settling in 10 ns: {impairments.settling_ns: 10}
    curves: {designed patterns: {}}
    metrics: [net_rate]
