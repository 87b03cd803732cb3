"""One picture of the flows: grid = house + loads + charge - discharge - solar.

Only `wired.py` knows Home Assistant.
"""
