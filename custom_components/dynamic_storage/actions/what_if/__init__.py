"""The page's questions to the home's own past: other strategies, sizes and tariffs; savings."""
