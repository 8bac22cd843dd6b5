"""`make clean`: remove what kclib wrote under reports/, and nothing else."""

from pathlib import Path

from kclib.reporting.folder import folders
from kclib.reporting.index import is_ours
from kclib.reporting.writing import locked


def clean(out: Path) -> None:
    """Remove the reports and their index."""
    with locked(out, print):
        for folder in folders(out):
            # A folder that its record does not name cannot be told from a copy.
            if folder.manifest.folder:
                folder.keep_only([])
        index = out / "index.html"
        if is_ours(index):
            index.unlink()


if __name__ == "__main__":
    clean(Path("reports"))
