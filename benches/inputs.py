"""The benchmark's inputs: real models grown to size, and the same models as other programs would write them."""

import hashlib
import re
from collections.abc import Callable
from pathlib import Path

DIGITS = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$"
# Strings and comments come last and are matched only so that nothing within them is taken for an id.
TOKEN = re.compile(rb"#(?P<id>\d+)|\('(?P<guid>[0-3][\w$]{21})'(?=,)|'[^']*'|/\*.*?\*/", re.DOTALL)


def fresh_global_id(old: bytes, copy: int) -> bytes:
    """Another GlobalId for each copy, and the same one on every run."""
    bits = int.from_bytes(hashlib.blake2b(b"%d %s" % (copy, old), digest_size=16).digest())
    return bytes(DIGITS[bits >> shift & 63] for shift in range(126, -1, -6))


def grow(text: bytes, size: int, target: Path) -> None:
    """Repeats the instances, with shifted ids and fresh GlobalIds, until the file has at least `size` bytes."""
    start, end = text.index(b"DATA;") + len(b"DATA;"), text.rindex(b"ENDSEC;")
    # The data as runs of text that stay, each followed by an id or a GlobalId that changes.
    pieces: list[tuple[bytes, int | bytes]] = []
    copied = start
    for token in TOKEN.finditer(text, start, end):
        if kind := token.lastgroup:
            pieces.append((text[copied : token.start(kind)], int(token[kind]) if kind == "id" else token[kind]))
            copied = token.end(kind)
    stride = max(value for _, value in pieces if isinstance(value, int))
    unfinished = target.with_name(f"{target.name}.part")
    with unfinished.open("wb") as out:
        out.write(text[:end])
        copy = 1
        while out.tell() < size:
            for before, value in pieces:
                out.write(before)
                out.write(b"%d" % (value + copy * stride) if isinstance(value, int) else fresh_global_id(value, copy))
            out.write(text[copied:end])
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
    "comments": with_comments,
    "mixed-case": in_mixed_case,
    "utf8": with_raw_utf8,
}
