"""A real Home Assistant on loopback, with a simulated home and price feed around it."""
