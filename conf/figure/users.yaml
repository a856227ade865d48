caption: >-
  An uplink into two RF chains at 10 dB of total SNR, with one stream per user and LMMSE detection. (a) The sum
  rate and (b) the minimum user rate, each optimized, for users of equal power. (c) The rates of six users whose powers
  fall from 0 to −12 dB, at K = 3.
settings: {realizations: 50, detector: lmmse}
panels:
  - title: Sum rate
    settings: {optimizer: sum_rate}
    x: &users {key: [system.tx.count, system.tx.users], values: [2, 4, 6, 8], label: Users}
    curves: &agility
      K = 1: {system.agility: 1}
      K = 2: {system.agility: 2}
      K = 3: {system.agility: 3}
      K = 4: {system.agility: 4}
    metrics: [sum_rate]
  - {title: Minimum rate, settings: {optimizer: min_rate}, x: *users, curves: *agility, metrics: [min_rate]}
  - title: Six unequal users
    settings: {system.tx.users: 6, system.tx.power_db: [0, -2.4, -4.8, -7.2, -9.6, -12]}
    cdf: true
    curves:
      for capacity: {optimizer: capacity, detector: joint}
      for sum rate: {optimizer: sum_rate}
      for least rate: {optimizer: min_rate}
      Random: {scheme: random}
    metrics: [user_rate]
