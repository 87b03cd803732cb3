"""The battery as it really is, learnt from its sensors."""
