"""The planner and its models, free of Home Assistant, of the clock and of the network."""
