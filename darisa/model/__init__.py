"""The paper's model: geometry, the composite channel, metrics, DoF and hardware. NumPy in, NumPy out."""
