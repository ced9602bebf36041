"""The benchmark's inputs: real models grown to size, and the same models as other programs would write them."""

import hashlib
import re
from collections.abc import Callable
from pathlib import Path

DIGITS = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$"
# Strings and comments come last and are matched only so that nothing within them is taken for an id.
TOKEN = re.compile(rb"#(?P<id>\d+)|\('(?P<guid>[0-3][\w$]{21})'(?=,)|'[^']*'|/\*.*?\*/", re.DOTALL)
INSTANCE = re.compile(rb"^#(\d+) *= *((?:[^';]|'[^']*')*+);", re.MULTILINE)


def fresh_global_id(old: bytes, copy: int) -> bytes:
    """Another GlobalId for each copy, and the same one on every run."""
    bits = int.from_bytes(hashlib.blake2b(b"%d %s" % (copy, old), digest_size=16).digest())
    return bytes(DIGITS[bits >> shift & 63] for shift in range(126, -1, -6))


def project_ids(data: bytes) -> set[int]:
    """The ids of the project, of its subcontexts, and of all that these refer to."""
    bodies = {int(instance[1]): instance[2] for instance in INSTANCE.finditer(data)}
    roots = (b"IFCPROJECT(", b"IFCGEOMETRICREPRESENTATIONSUBCONTEXT(")
    waiting = [number for number, body in bodies.items() if body.startswith(roots)]
    found: set[int] = set()
    while waiting:
        if (number := waiting.pop()) not in found:
            found.add(number)
            waiting += [int(token["id"]) for token in TOKEN.finditer(bodies[number]) if token["id"]]
    return found


def grow(text: bytes, size: int, target: Path, one_project: bool = False) -> None:
    """Repeats the instances, with shifted ids and fresh GlobalIds, until the file has at least `size` bytes.

    With `one_project`, the copies share the first one's project, with its units and contexts.
    """
    end = text.rindex(b"ENDSEC;")
    data = text[text.index(b"DATA;") + len(b"DATA;") : end]
    stride = max(int(token["id"]) for token in TOKEN.finditer(data) if token["id"])
    shared = project_ids(data) if one_project else set()
    if shared:
        data = INSTANCE.sub(lambda instance: b"" if int(instance[1]) in shared else instance[0], data)
    # The data as runs of text that stay, each followed by an id or a GlobalId that changes.
    pieces: list[tuple[bytes, int | bytes]] = []
    copied = 0
    for token in TOKEN.finditer(data):
        if (kind := token.lastgroup) and not (kind == "id" and int(token[kind]) in shared):
            pieces.append((data[copied : token.start(kind)], int(token[kind]) if kind == "id" else token[kind]))
            copied = token.end(kind)
    unfinished = target.with_name(f"{target.name}.part")
    with unfinished.open("wb") as out:
        out.write(text[:end])
        copy = 1
        while out.tell() < size:
            for before, value in pieces:
                out.write(before)
                out.write(b"%d" % (value + copy * stride) if isinstance(value, int) else fresh_global_id(value, copy))
            out.write(data[copied:])
            copy += 1
        out.write(text[end:])
    unfinished.replace(target)


def with_comments(text: bytes) -> bytes:
    return re.sub(rb"(?m)^#\d+ *= *(\w+)", lambda line: b"/* %s */\n%s" % (line[1].lower(), line[0]), text)


def in_mixed_case(text: bytes) -> bytes:
    return re.sub(rb"(?<=[ =(,])IFC([A-Z0-9]+)(?=\()", lambda keyword: b"Ifc" + keyword[1].capitalize(), text)


def with_raw_utf8(text: bytes) -> bytes:
    """Puts a letter that is not ASCII into the name of every object, property and quantity."""
    name = rb"\('[0-3][\w$]{21}',[#$]\d*,'|IFC(?:PROPERTY\w+VALUE|QUANTITY\w+)\('"
    return re.sub(name, lambda start: start[0] + "\u00e9".encode(), text)


STYLES: dict[str, Callable[[bytes], bytes]] = {
    "plain": bytes,
    "one-project": bytes,
    "comments": with_comments,
    "mixed-case": in_mixed_case,
    "utf8": with_raw_utf8,
}


def many_specifications(text: str, count: int) -> str:
    """An IDS file with its specifications repeated until there are `count`.

    Each copy also requires a property of another name, so that no two are the same work.
    """
    found = re.findall(r"<specification .*?</specification>", text, re.DOTALL)
    requirement = (
        '<property cardinality="prohibited"><propertySet><simpleValue>Pset_Client</simpleValue></propertySet>'
        "<baseName><simpleValue>Code{}</simpleValue></baseName></property></requirements>"
    )
    copies = (found[index % len(found)].replace("</requirements>", requirement.format(index)) for index in range(count))
    return text[: text.index(found[0])] + "\n".join(copies) + text[text.rindex(found[-1]) + len(found[-1]) :]
