"""What the kernel can maximize, apart from the kernel so that naming an objective does not load numba.

Never renumber these: numba's cache would keep the old values.
"""

# The objectives, with the meaning of their `parameters`.
DINKELBACH = 0  # tr S − ζ‖S‖_F: (ζ,)
EDOF = 1  # log EDoF: ()
GAIN = 2  # log tr S, less an augmented Lagrangian of EDoF ≥ target: (sqrt(target), multiplier, weight)
CAPACITY = 3  # log det(I + snr·S): (snr,)

# Why an ascent ended.
REACHED, STALLED, OUT_OF_STEPS = 0, 1, 2
