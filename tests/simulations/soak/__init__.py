"""A seeded simulation of whole homes, which knows the integration only from outside.

See docs/testing.md. Nothing in this package may import the integration.
"""
