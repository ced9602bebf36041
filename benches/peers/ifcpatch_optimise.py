"""ifcpatch_optimise.py FILE: IfcOpenShell's Optimise recipe, as a whole process to time. It prints the result."""

import os
import sys

import ifcopenshell
import ifcpatch


def optimise(path: str) -> object:
    model = ifcopenshell.open(path)
    smaller = ifcpatch.execute({"input": path, "file": model, "recipe": "Optimise", "arguments": []})
    if not isinstance(smaller, ifcopenshell.file):
        sys.exit("the recipe gave no model")
    sys.stdout.write(smaller.to_string())
    return model, smaller


if __name__ == "__main__":
    kept = optimise(*sys.argv[1:])
    sys.stdout.flush()
    # What was built is not freed, as in our own command.
    os._exit(0)
