"""A decision becomes service calls. The guards against wrong or stuck commands live here."""
