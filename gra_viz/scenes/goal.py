"""What a run is looking for, in one sentence for a newcomer."""

from gra_viz.scenes.narration import count
from solver import Instance


def goal(instance: Instance) -> str:
    objective, size = instance.objective, instance.size
    if objective.convention == "maxcut":
        return f"Sought: the split of {count(size, 'node')} into two sides that cuts the most weight."
    best = "highest" if objective.maximize else "lowest"
    if objective.convention.startswith("qubo"):
        return f"Sought: the {best} value of a sum over {count(size, 'variable')}, each 0 or 1."
    return f"Sought: the {best} energy of {count(size, 'coupled spin')}, each up or down."
