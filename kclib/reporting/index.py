"""reports/index.html, which links to every report under the output folder."""

from html import escape
from pathlib import Path
from urllib.parse import quote

from kclib.errors import listing
from kclib.reporting.folder import Entry, Folder, folders
from kclib.reporting.writing import PARTIAL, WriteError, replace_files

_GENERATOR = '<meta name="generator" content="kclib">'
_HEAD = f"""<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
{_GENERATOR}
<link rel="icon" href="data:,">
<title>Reports</title>
<style>
body {{ font: 1rem/1.5 Georgia, serif; max-width: 44rem; margin: 2rem auto; padding: 0 1rem }}
h2 {{ font-size: 1.15rem; margin: 2rem 0 0.4rem }}
p {{ margin: 0 0 0.4rem; color: #b00020; font-weight: bold }}
table {{ border-collapse: collapse; width: 100% }}
td {{ border-top: 1px solid #ccc; padding: 0.25rem 0; vertical-align: top }}
td:first-child {{ white-space: nowrap; padding-right: 2rem }}
tr.within td:first-child {{ padding-left: 1.5rem }}
td + td {{ text-align: right }}
td small {{ display: block; white-space: normal; color: #b00020 }}
a {{ color: #005a8c }}
</style>
<h1>Reports</h1>
"""
_FORMATS = {
    ".pdf": "PDF",
    ".docx": "Word",
    ".html": "HTML",
    ".ipynb": "notebook",
    ".xlsx": "workbook",
}


def _differences(folder: Folder) -> str:
    """Return what a reader must know if a notebook's figures are not those of the study's files."""
    titles = [entry.title for entry in folder.manifest.entries.values() if entry.run.differs]
    if not titles:
        return ""
    return (
        f"The notebook for {listing(titles)} gives other figures than the study's files do. "
        "The study's tables and its other reports come from the files, so they differ from it."
    )


def _note(folder: Folder, name: str, entry: Entry) -> str:
    if entry.out_of_date or name in folder.manifest.unfinished:
        return "Out of date: it is from an earlier build, and may differ from the other files"
    if entry.run.differs:
        return "With the figures of its own notebook"
    if name == "tables" and _differences(folder):
        return "With the figures of the study's files"
    return escape(entry.note)


def _link(folder: Folder, file: str) -> str:
    address = quote(f"{folder.path.name}/{file}")
    label = _FORMATS.get(Path(file).suffix, Path(file).name)
    return f'<a href="{address}">{escape(label)}</a>'


def _row(folder: Folder, name: str, entry: Entry) -> str:
    title = escape(entry.title)
    note = _note(folder, name, entry)
    if note:
        title += f"<small>{note}</small>"
    links = [_link(folder, file) for file in entry.files if not file.startswith("figures/")]
    opening = '<tr class="within">' if entry.is_subordinate else "<tr>"
    return f"{opening}<td>{title}</td><td>{' · '.join(links)}</td></tr>\n"


def _section(folder: Folder) -> str:
    manifest = folder.manifest
    remarks = [manifest.remark, _differences(folder)]
    paragraphs = "".join(f"<p>{escape(remark)}</p>\n" for remark in remarks if remark)
    rows = "".join(_row(folder, name, entry) for name, entry in manifest.entries.items())
    return f"<h2>{escape(manifest.title)}</h2>\n{paragraphs}<table>\n{rows}</table>\n"


def is_ours(index: Path) -> bool:
    """Tell whether kclib wrote this index."""
    return index.is_file() and _GENERATOR.encode() in index.read_bytes()


def write_index(out: Path) -> Path:
    """Write the index, and return its path."""
    path = out / "index.html"
    if path.exists() and not is_ours(path):
        raise WriteError(
            path,
            f"{path} was not written by kclib, and is left alone. "
            "Move it, or choose another --out.",
        )
    sections = "".join(_section(folder) for folder in folders(out))
    replace_files({path: f"{_HEAD}{sections}</html>\n".encode()})
    # A build that was stopped may have left this.
    (out / PARTIAL).unlink(missing_ok=True)
    return path
