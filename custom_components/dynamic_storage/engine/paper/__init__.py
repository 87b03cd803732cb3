"""The paper's algorithms as it states them: a lossless battery, no power limit, known load."""
