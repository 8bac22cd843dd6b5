"""reports/index.html, which links to every report under the output folder."""

from html import escape
from pathlib import Path
from urllib.parse import quote

from kclib.errors import listing
from kclib.reporting.folder import Folder, WriteError, folders, replace_files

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
    """What a reader must know if a notebook's figures are not those of the study's files; else empty."""
    titles = [entry.title for entry in folder.manifest.entries.values() if entry.run.differs]
    if not titles:
        return ""
    return (
        f"The notebook for {listing(titles)} gives other figures than the study's files do. The study's tables and its "
        "other reports come from the files, and differ from it."
    )


def _section(folder: Folder) -> str:
    manifest, rows = folder.manifest, []
    differences = _differences(folder)
    for name, entry in manifest.entries.items():
        labels = {
            file: _FORMATS.get(Path(file).suffix, Path(file).name)
            for file in entry.files
            if not file.startswith("figures/")
        }
        links = (
            f'<a href="{quote(f"{folder.path.name}/{file}")}">{escape(label)}</a>'
            for file, label in labels.items()
        )
        note = ""
        if entry.out_of_date:
            note = "<small>Out of date: it is from an earlier build, and may differ from the tables</small>"
        elif entry.run.differs:
            note = "<small>With the figures of its own notebook</small>"
        elif differences and name == "tables":
            note = "<small>With the figures of the study's files</small>"
        rows.append(f"<tr><td>{escape(entry.title)}{note}</td><td>{' · '.join(links)}</td></tr>\n")
    remarks = [manifest.remark, differences]
    remark = "".join(f"<p>{escape(text)}</p>\n" for text in remarks if text)
    return f"<h2>{escape(manifest.title)}</h2>\n{remark}<table>\n{''.join(rows)}</table>\n"


def is_ours(index: Path) -> bool:
    return index.is_file() and _GENERATOR.encode() in index.read_bytes()


def write_index(out: Path) -> Path:
    path = out / "index.html"
    if path.exists() and not is_ours(path):
        raise WriteError(
            f"{path} was not written by kclib, and is left alone. Move it, or choose another --out.",
            path,
        )
    replace_files({path: (_HEAD + "".join(map(_section, folders(out))) + "</html>\n").encode()})
    return path
