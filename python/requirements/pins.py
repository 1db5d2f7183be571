"""Prints what `python/check` installs for "latest", "oldest" or "between". For "python" it prints the oldest interpreter.

The oldest versions are read from `pyproject.toml`, so those that are tested are always those that are declared.
"""

import re
import sys
import tomllib
from itertools import chain
from pathlib import Path

FOLDER = Path(__file__).parent
PROJECT = tomllib.loads((FOLDER.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
# These lint and build, which is done only once.
TOOLS = {"maturin", "mypy", "ruff"}


def pinned(file: str) -> dict[str, str]:
    lines = (FOLDER / file).read_text(encoding="utf-8").splitlines()
    return dict(line.split("==") for line in lines if line and not line.startswith("#"))


def minimum(requirement: str) -> tuple[str, str]:
    """The name in `requirement`, without its extras, and the oldest version that it allows."""
    match = re.fullmatch(r"([\w-]*)(?:\[.*\])?>=([\d.]+)", requirement)
    if match is None:
        sys.exit(f"pyproject.toml has `{requirement}`, but each requirement must have the form NAME>=VERSION")
    return match[1], match[2]


def pins(choice: str) -> dict[str, str]:
    latest = pinned("test.txt")
    for_tests = {name: version for name, version in latest.items() if name not in TOOLS}
    match choice:
        case "latest":
            return latest
        case "oldest":
            declared = chain(PROJECT["dependencies"], *PROJECT["optional-dependencies"].values())
            return for_tests | dict(map(minimum, declared))
        case "between":
            # Spark would take longer to install and to start than all the rest.
            del for_tests["pyspark"]
            return for_tests | pinned("between.txt")
        case _:
            sys.exit(f"there are no versions called `{choice}`")


if __name__ == "__main__":
    (choice,) = sys.argv[1:]
    if choice == "python":
        print(f"python{minimum(PROJECT['requires-python'])[1]}")
    else:
        print(*(f"{name}=={version}" for name, version in pins(choice).items()))
