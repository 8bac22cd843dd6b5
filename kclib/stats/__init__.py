"""NumPy in, NumPy out. The last axis of an array is the laboratories."""
