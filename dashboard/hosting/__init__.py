"""Sign-in, visitors and their limits."""
