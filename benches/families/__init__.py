"""All families of races. A new one is a module here that has a list `FAMILIES`."""

from importlib import import_module

MODULES = (
    "closures mines flows ralg paired packing variants knapsacks sets growth away "
    "formulations disguised workflows tables"
)
FAMILIES = {
    family.name: family
    for module in MODULES.split()
    for family in import_module(f".{module}", __name__).FAMILIES
}
