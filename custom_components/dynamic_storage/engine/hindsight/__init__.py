"""The offline optimum: the lowest bill that a battery could have had, knowing everything."""
