"""Tools for the battery profiles: their check against source, and their table in the docs."""
