"""A kind of device, a trouble or a rule joins by having a file in its folder."""

import importlib
import pkgutil


def import_all(package):
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        importlib.import_module(f"{package}.{module.name}")
