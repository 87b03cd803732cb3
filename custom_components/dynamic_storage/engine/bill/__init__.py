"""The parts of a bill beyond the price of energy: peak charges, periods and solar limits."""
