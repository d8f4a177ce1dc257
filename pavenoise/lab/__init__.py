"""Pure models of a mix or a tyre, for judging it before it is laid."""
