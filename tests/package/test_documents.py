"""The code that the documents show runs."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import bertrand
from support.documents import python_blocks, readme_code
from support.product import ROOT, needs_plain_build

pytestmark = [needs_plain_build, pytest.mark.long]


def play(notebook, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "market" / "python"))
    monkeypatch.delenv("MPLBACKEND")
    NotebookClient(notebook, kernel_name="python3", allow_errors=False).execute()
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def test_example_notebook(monkeypatch):
    outputs = play(nbformat.read(ROOT / "docs" / "own-policy.ipynb", 4), monkeypatch)
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
    assert not any("Warning" in output.get("text", "") for output in outputs)
    assert Path("regret.pdf").read_bytes().startswith(b"%PDF")


def test_readmes_lines_are_ten_and_a_cells_traceback_shows_its_source(monkeypatch):
    code = readme_code()
    assert len([line for line in code.splitlines() if line]) <= 10
    failing = (
        "class Bad(bertrand.Seller):\n    def price(self, round):\n        return 1 / round\n"
        "print(bertrand.sweep(bertrand.example(), 1, policies={'north': Bad}).failures.reason[0])"
    )
    cells = [nbformat.v4.new_code_cell(source) for source in (code, failing)]
    outputs = play(nbformat.v4.new_notebook(cells=cells), monkeypatch)
    assert any("|     return 1 / round" in output.get("text", "") for output in outputs)
    assert Path("regret.pdf").exists()


def test_readmes_market_is_ten_lines_and_ends_near_its_fixed_point():
    """There p = (8 + 0.8 p + 0.5 p) / 4."""
    code, runs = python_blocks("README.md")[1], []
    assert len([line for line in code.splitlines() if line]) <= 10
    exec(code, {"bertrand": bertrand, "print": runs.append})
    assert runs[0].summary["nash"] == pytest.approx([8 / 2.7] * 2, abs=0.1)
