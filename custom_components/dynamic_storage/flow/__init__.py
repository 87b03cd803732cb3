"""The screens that set-up, reconfiguration and the options share, one module for each topic."""
