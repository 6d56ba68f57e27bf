"""The pages of the book share a kernel, but nothing that they do in it."""

import pytest
from nbclient.exceptions import CellExecutionError
from nbformat.v4 import new_code_cell, new_notebook

from compendium.book.kernel import run_page, shared_kernel


@pytest.mark.slow
def test_a_page_inherits_nothing_and_the_terminal_stays_quiet(tmp_path, capfd):
    with shared_kernel() as manager:

        def printed(code):
            page = new_notebook(cells=[new_code_cell(code)])
            run_page(manager, page, str(tmp_path), timeout=120)
            return "".join(output.text for output in page.cells[0].outputs)

        process = "import os; print(os.getpid(), os.getcwd())"
        first = printed(f"import warnings; warnings.simplefilter('ignore'); left = 1; {process}")
        assert printed(process) == first
        assert str(tmp_path.resolve()) in first
        assert "heard" in printed("import warnings; warnings.warn('heard')")
        with pytest.raises(CellExecutionError, match="'left' is not defined"):
            printed("left")
        assert printed("print(1 + 1)") == "2\n"
    assert not manager.has_kernel
    assert "TCP" not in capfd.readouterr().err
