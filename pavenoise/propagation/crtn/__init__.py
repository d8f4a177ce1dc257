"""Calculation of Road Traffic Noise (1988)."""
