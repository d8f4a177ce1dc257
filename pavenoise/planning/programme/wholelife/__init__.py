"""A programme judged over the whole life of its surfaces, against renewing them like for like."""
