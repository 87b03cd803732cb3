"""Storage, timers and other helpers that know nothing of the home."""
