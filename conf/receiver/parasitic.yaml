name: parasitic
feed: null # N_r // 2
loading: true
