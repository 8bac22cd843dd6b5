"""`make clean`: remove what kclib wrote under reports/, and nothing else."""

from pathlib import Path

from kclib.reporting.folder import folders
from kclib.reporting.index import is_ours

if __name__ == "__main__":
    out = Path("reports")
    for folder in folders(out):
        if folder.manifest.folder:  # else it cannot be told from a copy
            folder.keep_only([])
    if is_ours(out / "index.html"):
        (out / "index.html").unlink()
