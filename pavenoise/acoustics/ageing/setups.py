"""The ways of measuring at the tyre. Levels from different ones are never pooled."""

OBSI = "OBSI"
THIRD_OCTAVES_HZ = (250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000)
