"""All families of races. A new one is a module here that has a list `FAMILIES`."""

from . import (
    away,
    closures,
    disguised,
    flows,
    knapsacks,
    packing,
    paired,
    ralg,
    sets,
    tables,
    variants,
)

MODULES = closures, flows, ralg, paired, packing, variants, knapsacks, sets, disguised, away, tables
FAMILIES = {family.name: family for module in MODULES for family in module.FAMILIES}
