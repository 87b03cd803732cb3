"""What prices, load and solar may do next: the scenarios that the planner weighs."""
