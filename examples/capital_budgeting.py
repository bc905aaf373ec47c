"""Chooses at most one option for each project, within two budgets and the staff. Needs pandas."""

from pathlib import Path

import pandas as pd

import maxfront as mf

model = mf.VariantModel.from_frame(
    pd.read_csv(Path(__file__).with_name("projects.csv")),
    block="project",
    variant="option",
    value="npv",
    maximize=True,
    upper={"spend_2027": 700, "spend_2028": 420, "engineers": 14},
    optional=True,
    requires=[("electrify", "chargers")],
    excludes=[("rebuild", "roof")],
)
best, *others = model.solutions(3)
print(best.to_frame().to_string(index=False))
print(f"Worth {best.value} ({best.status}), using {best.usage}")
print("Next best:", *(f"{other.selected} at {other.value}" for other in others), sep="\n  ")
for resource, dual in zip(model.resources, model.relax().duals, strict=True):
    print(f"One more of {resource} is worth about {dual:.2f}")
