"""All families of races. A new one is a module here that has a list `FAMILIES`."""

from . import closures, disguised, flows, packing, paired, ralg, sets, tables, variants

FAMILIES = {
    family.name: family
    for module in [closures, flows, ralg, paired, packing, variants, sets, disguised, tables]
    for family in module.FAMILIES
}
