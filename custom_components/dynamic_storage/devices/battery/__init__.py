"""The home's batteries: one pool for the planner, and a controller for each."""
