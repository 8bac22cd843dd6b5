"""The help that an analyst gets in an editor and in JupyterLab, both of which use jedi."""

import inspect
import re

import jedi
import pytest

import kclib
from kclib import changes, harned, material, show

from studies import ROOT

PUBLIC_METHODS = {
    "Study": ("comparison", "results", "with_results"),
    "Evaluation": ("estimator",),
    "Table": ("from_frame", "drop", "change"),
}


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


def public_objects():
    """Each public function and class, and each public method of those classes, by name."""
    for module in (kclib, show, changes, harned, material):
        for name in module.__all__:
            found = getattr(module, name)
            yield f"{module.__name__}.{name}", found
            if inspect.isclass(found):
                for method in PUBLIC_METHODS.get(name, ()):
                    yield f"{name}.{method}", getattr(found, method)


def section(docstring, title):
    """The text under a numpydoc heading."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}$", docstring, flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True)).get(title, "")


def described_names(text):
    """The names in a numpydoc list that are followed by an indented description."""
    heads = re.findall(r"^(\S.*?)(?: : .*)?\n +\S", text, flags=re.MULTILINE)
    return {name.strip(" *") for head in heads for name in head.split(",")}


def faults_in_help(documented):
    """What the docstring of a function or class lacks."""
    docstring = inspect.getdoc(documented) or ""
    if inspect.isclass(documented) and issubclass(documented, Exception | list):
        return [] if docstring else ["a docstring"]
    signature = inspect.signature(documented)
    parameters = {name for name in signature.parameters if name != "self" and name[0] != "_"}
    described = described_names(section(docstring, "Parameters"))
    if inspect.isclass(documented):
        attributes = described_names(section(docstring, "Attributes"))
        if attributes and not described:  # kclib makes such an object, and an analyst only reads it
            return []
        return sorted(parameters - described - attributes)
    missing = []
    for name in sorted(parameters - described):
        # The keywords that **options stands for are described one by one.
        is_keywords = signature.parameters[name].kind is inspect.Parameter.VAR_KEYWORD
        if not (is_keywords and described - parameters):
            missing.append(name)
    if signature.return_annotation is not None and not section(docstring, "Returns").strip():
        missing.append("Returns")
    return missing


def test_every_public_function_and_class_describes_its_parameters_and_its_result():
    faults = {name: faults_in_help(found) for name, found in public_objects()}
    assert len(faults) > 100
    assert {name: missing for name, missing in faults.items() if missing} == {}
