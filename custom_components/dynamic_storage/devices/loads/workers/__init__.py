"""The loads' workers: how each kind is told, and what shows that it has heard."""
