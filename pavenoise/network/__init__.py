"""Pure functions of place: marker posts, coordinates and linear referencing."""
