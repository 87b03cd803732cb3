"""Peak charges as the home runs: what the running interval and the month have imported."""
