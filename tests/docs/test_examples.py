"""The manual's Python and TOML blocks work as they are printed."""

import ast
import contextlib
import re
import runpy
import shutil
import tomllib

import pytest

from geardesign.sizing import parse_brief
from geartrain import parse_gearbox
from tests.docs.manual import DOCS, blocks

pytestmark = pytest.mark.slow


def each(language):
    found = blocks(language)
    assert found
    ids = [f"{page.name}:{line}" for page, line, _ in found]
    return pytest.mark.parametrize(("page", "line", "source"), found, ids=ids)


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder = shutil.copytree(DOCS / "examples", tmp_path_factory.mktemp("manual") / "examples")
    with contextlib.chdir(folder):
        runpy.run_path("make_recordings.py")
    return folder


def run_example(source, file="example"):
    """An expression followed by `# VALUE` must give that value, to the digits shown."""
    names = {"__name__": "__main__"}
    for statement in ast.parse(source).body:
        comment = source.split("\n")[statement.end_lineno - 1].partition("  # ")[2]
        if not (
            isinstance(statement, ast.Expr) and re.match(r"""-?\d|["'(\[]|True|False""", comment)
        ):
            exec(compile(ast.Module([statement], []), file, "exec"), names)
            continue
        value = eval(compile(ast.Expression(statement.value), file, "eval"), names)
        shown = ast.literal_eval(comment)
        if isinstance(shown, float):
            value = round(value, len(comment.partition(".")[2]))
        assert value == shown, f"{file}:{statement.lineno}"


@each("python")
def test_a_python_example_runs(page, line, source, examples, tmp_path):
    with contextlib.chdir(shutil.copytree(examples, tmp_path / "examples")):
        run_example("\n" * (line - 1) + source, str(page))


@pytest.mark.parametrize("wrong", ["1 / 3  # 0.334", "'a'  # 'b'", "1 > 2  # True"])
def test_a_wrong_value_in_a_comment_is_noticed(wrong):
    run_example("1 / 3  # 0.333")
    with pytest.raises(AssertionError):
        run_example(wrong)


@each("toml")
def test_a_toml_example_is_read(page, line, source):
    keys = tomllib.loads(source)
    if "input" in keys:
        assert parse_gearbox(source).input == keys["input"]
    elif "layout" in keys:
        assert parse_brief(source).layout == keys["layout"]
