name: elementwise
starts: 4
