"""Grows a model of idle plants, by asking the plants for their best at some prices."""

from itertools import product

import numpy as np

import maxfront as mf

#: For a batch of each of a plant's two products: the profit, the power and the steel.
RECIPES = {
    "north": np.array([[19, 4, 7], [26, 9, 3]]),
    "south": np.array([[17, 3, 8], [31, 8, 6]]),
    "east": np.array([[22, 6, 5], [14, 2, 6]]),
}
LIMITS = [230, 260]


def best_plan(plant, prices):
    """What only the plant knows: each further batch of a product earns less than the one before."""

    def plan(batches):
        profit, *usage = np.array(batches) @ RECIPES[plant]
        return plant, profit - sum(count**2 for count in batches) // 2, usage

    plans = map(plan, product(range(21), repeat=2))
    return max(plans, key=lambda plan: plan[1] - prices @ plan[2])


idle = mf.VariantModel(list(RECIPES), 0, np.zeros((3, 2), int), maximize=True, upper=LIMITS)
model = idle.grow(lambda prices: [best_plan(plant, prices) for plant in RECIPES], max_variants=30)
result = model.solve()
print(f"{model}: a profit of {result.value}, using {result.usage} of {LIMITS}")
