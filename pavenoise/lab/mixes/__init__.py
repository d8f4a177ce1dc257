"""Porous absorption and the ultrasonic pulse."""
