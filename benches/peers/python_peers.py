"""python_peers.py TASK FILE IDS: one peer's way of reading a file, as a whole process to time."""

import os
import sys


def run(task: str, path: str, ids_path: str) -> object:
    if task == "ifcfast-psets":
        import ifcfast

        return ifcfast.open(path, use_cache=False, write_cache=False, strict=False).psets

    if task == "ifcfast-ids":
        import ifcfast

        return ifcfast.validate_ids(ids_path, path)

    import ifcopenshell

    model = ifcopenshell.open(path)
    if task == "ifcopenshell-write":
        model.by_type("IfcProject")[0].Name = "Renamed"
        sys.stdout.write(model.to_string())
    elif task == "ifcopenshell-psets":
        from ifcopenshell.util.element import get_psets

        for one in model.by_type("IfcObjectDefinition"):
            get_psets(one)
    elif task in ("ifcopenshell-validate", "ifcopenshell-rules"):
        from ifcopenshell.validate import json_logger, validate

        validate(model, json_logger(), express_rules=task == "ifcopenshell-rules")
    elif task == "ifctester":
        from ifctester import ids

        ids.open(ids_path).validate(model)
    elif task != "ifcopenshell-open":
        sys.exit(f"there is no task `{task}`")
    return model


if __name__ == "__main__":
    kept = run(*sys.argv[1:])
    sys.stdout.flush()
    # What was built is not freed, as in our own command.
    os._exit(0)
