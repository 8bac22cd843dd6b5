"""Where a study's workspace and its own notebooks are."""

import os
from pathlib import Path

DATA = Path("data")
NOTEBOOKS = Path("notebooks")


def _workspace_around(study: Path) -> list[Path]:
    """Return the folders in whose data/ a study lies, the nearest first."""
    # The study may be a link in data/, and then only the path as it was typed passes data/.
    typed = Path(os.path.normpath(Path.cwd() / study))
    parents = [*typed.parents, *study.resolve().parents]
    return [parent.parent.resolve() for parent in parents if parent.name == DATA.name]


def workspace_of(study: Path) -> Path:
    """Return the workspace for a study: the current folder, as a rule.

    Within a subfolder of a workspace it is that workspace, if the study lies in its data/.
    """
    here = Path.cwd().resolve()
    for workspace in _workspace_around(study):
        if here.is_relative_to(workspace):
            return workspace
    return here


def is_within_a_study(folder: Path) -> bool:
    """Tell whether a folder lies inside a study's folder, and so came with the data."""
    return any((parent / "study.toml").exists() for parent in folder.resolve().parents)


def own_notebooks(study: Path) -> Path | None:
    """Return the notebooks/ of a study's workspace. One that came with the data is never run."""
    folder = (workspace_of(study) / NOTEBOOKS).resolve()
    if folder.is_dir() and not is_within_a_study(folder):
        return folder
    return None


def foreign_notebooks(study: Path, name: str) -> list[Path]:
    """Return the study's own notebooks in another workspace, which are never run.

    `name` is that of the study's folder of notebooks.
    """
    others = dict.fromkeys(_workspace_around(study))
    others.pop(workspace_of(study), None)
    return [path for other in others for path in sorted((other / NOTEBOOKS / name).glob("*.ipynb"))]
