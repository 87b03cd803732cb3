"""Dynamic Storage: run a home battery on dynamic electricity prices."""
