"""The help that an analyst gets in an editor and in JupyterLab, both of which use jedi."""

import jedi
import pytest

import kclib
from kclib import show

from studies import ROOT


def in_an_editor(code):
    """The editor reads the source, and runs nothing."""
    source = f"import kclib\nfrom kclib import show\n{code}"
    environment = jedi.InterpreterEnvironment()
    return jedi.Script(source, project=jedi.Project(ROOT), environment=environment)


def in_jupyterlab(code):
    """JupyterLab looks at the objects in its kernel."""
    return jedi.Interpreter(code, [{"kclib": kclib, "show": show}])


@pytest.mark.parametrize("reader", [in_an_editor, in_jupyterlab])
@pytest.mark.parametrize(("prefix", "module"), [("kclib.", kclib), ("show.", show)])
def test_every_public_name_is_offered_after_the_dot(reader, prefix, module):
    offered = {completion.name for completion in reader(prefix).complete()}
    assert offered >= set(module.__all__)


@pytest.mark.parametrize("reader", [in_an_editor, in_jupyterlab])
def test_a_call_shows_the_parameters_and_their_description(reader):
    (signature,) = reader("show.file_table(").get_signatures()
    assert [each.name for each in signature.params] == ["path", "caption", "sheet", "label"]
    assert "The name of the worksheet" in signature.docstring()
