name: nr
overhead: 0.13 # the cyclic prefix and the guard bands
