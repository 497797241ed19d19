import doctest
import importlib
import pkgutil

import nbclient
import nbformat

import graphfly as gf

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def test_the_docstrings_examples():
    names = ["graphfly", *(f"graphfly.{module.name}" for module in pkgutil.iter_modules(gf.__path__))]
    outcomes = [doctest.testmod(importlib.import_module(name), extraglobs={"gf": gf}) for name in names]
    assert sum(outcome.failed for outcome in outcomes) == 0
    assert sum(outcome.attempted for outcome in outcomes) > 40


def test_the_manual(checkout):
    page = (checkout / "docs/python.md").read_text().replace("\n```\n", "\n\n")
    test = doctest.DocTestParser().get_doctest(page, {}, "python.md", "docs/python.md", 0)
    outcome = doctest.DocTestRunner(optionflags=FLAGS).run(test)
    assert (outcome.failed, outcome.attempted > 20) == (0, True)


def test_the_packages_own_page(checkout):
    names = {}
    exec((checkout / "python/README.md").read_text().split("```python\n")[1].split("```")[0], names)  # noqa: S102
    assert names["far"].path("harbour") == ["depot", "harbour"]


def test_the_notebook_runs_without_warnings_and_draws_its_plots(checkout):
    notebook = nbformat.read(checkout / "docs/payments.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=checkout / "docs", timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output for output in outputs if "Warning" in output.get("text", "")] == []
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
