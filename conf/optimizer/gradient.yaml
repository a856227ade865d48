name: gradient
starts: 4
