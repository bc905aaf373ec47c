"""All families of races. A new one is a module here that has a list `FAMILIES`."""

from . import closures

FAMILIES = {family.name: family for module in [closures] for family in module.FAMILIES}
