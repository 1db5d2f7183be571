"""The examples of the manual, the READMEs and the docstrings print what they show."""

import doctest
import re
import runpy
import shutil
import tomllib
from pathlib import Path

import pytest

import fieldcalc


@pytest.fixture(autouse=True)
def _in_a_copy(root, tmp_path, monkeypatch):
    """Some examples write files."""
    shutil.copytree(root / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def run_session(text, names):
    examples = doctest.DocTestParser().get_doctest(text, names, "example", None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS).run(examples)
    assert (failed, tried > 0) == (0, True)


def test_the_manual(root):
    before_spark, _ = (root / "docs/python.md").read_text(encoding="utf-8").split("\n## Spark\n")
    run_session("\n".join(blocks(before_spark, "pycon")), {})


def test_the_manual_on_spark(root, spark):
    _, on_spark = (root / "docs/python.md").read_text(encoding="utf-8").split("\n## Spark\n")
    run_session("\n".join(blocks(on_spark, "pycon")), {"spark": spark})


def test_the_manual_has_the_declared_versions(root):
    project = tomllib.loads((root / "python/pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = {"": project["dependencies"], **project["optional-dependencies"]}
    declared = {
        (*re.split(r"(?:\[.*\])?>=", it), extra) for extra, requirements in extras.items() for it in requirements
    }
    manual = (root / "docs/python.md").read_text(encoding="utf-8").lower()
    assert set(re.findall(r"^\| (\w+) \| ([\d.]+) \| (?:`(\w+)` )?\|$", manual, re.MULTILINE)) == declared


def test_the_docstring():
    run_session(fieldcalc.__doc__, {})


@pytest.mark.parametrize("page", ["README.md", "python/README.md"])
def test_a_readme(root, page):
    (example,) = blocks((root / page).read_text(encoding="utf-8"), "python")
    assert "assert " in example
    Path("example.py").write_text(example, encoding="utf-8")
    runpy.run_path("example.py")
