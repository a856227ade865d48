name: direct
edof_fraction: 0.99
certificate: false
