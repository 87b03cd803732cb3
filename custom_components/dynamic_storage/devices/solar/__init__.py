"""Solar as the home runs: holding it back when that pays, and telling it from bought energy."""
