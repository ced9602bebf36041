"""migration_peer.py FILE RELEASE: IfcOpenShell's migration of a file to standard output, as a whole process to time."""

import os
import sys

import ifcopenshell
from ifcopenshell.util.schema import Migrator


def migrate(path: str, release: str) -> tuple[object, object]:
    """Copies each instance into a new file of the release, and returns both files."""
    old = ifcopenshell.open(path)
    new = ifcopenshell.file(schema=release)
    migrator = Migrator()
    migrator.preprocess(old, new)
    for instance in old:
        migrator.migrate(instance, new)
    sys.stdout.write(new.to_string())
    return old, new


if __name__ == "__main__":
    kept = migrate(*sys.argv[1:])
    sys.stdout.flush()
    # What was built is not freed, as in our own command.
    os._exit(0)
