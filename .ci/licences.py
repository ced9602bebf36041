"""Fails if anything that the published crates depend on, on any platform, lacks a permissive licence."""

import json
import re
import subprocess
import sys

PERMISSIVE = {
    "0BSD", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "BSL-1.0", "CC0-1.0", "ISC", "MIT", "MIT-0",
    "Unicode-3.0", "Unlicense", "Zlib",
}  # fmt: skip


def is_permissive(expression: str) -> bool:
    """Evaluates an SPDX expression from the innermost parentheses out."""
    expression = re.sub(r" WITH [\w.-]+", "", expression).replace("/", " OR ")
    while inner := re.search(r"\(([^()]*)\)", expression):
        expression = expression.replace(inner[0], "MIT" if is_permissive(inner[1]) else "restricted")
    choices = expression.split(" OR ")
    return any(all(name.strip() in PERMISSIVE for name in choice.split(" AND ")) for choice in choices)


def published() -> list[str]:
    command = ["cargo", "metadata", "--no-deps", "--format-version=1"]
    packages = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["packages"]
    return [package["name"] for package in packages if package["publish"] != []]


def main() -> int:
    command = ["cargo", "tree", "--locked", "--all-features", "--target=all", "--edges=normal,build", "--prefix=none"]
    command += ["--format={p}|{l}|", *(f"--package={name}" for name in published())]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    licences = dict(line.split("|")[:2] for line in listing.splitlines() if line)
    refused = [f"{package}: {licence or 'none'}" for package, licence in licences.items() if not is_permissive(licence)]
    print(*refused, f"{len(licences) - len(refused)} of {len(licences)} packages have a permissive licence", sep="\n")
    return int(bool(refused) or not licences)


if __name__ == "__main__":
    sys.exit(main())
