name: quantized
bits: 2
method: nearest
