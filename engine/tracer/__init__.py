"""Scene -> pixels, with NumPy alone. Read integrator.py first: it is the equation."""
