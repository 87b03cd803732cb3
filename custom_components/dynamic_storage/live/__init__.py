"""The live loop: from settings and readings to one State."""
