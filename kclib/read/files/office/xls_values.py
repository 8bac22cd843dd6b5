"""A program that takes a workbook on standard input, and writes a line "loaded" and then its filled cells as JSON."""

import io
import json
import sys


def main() -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    print("loaded", flush=True)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = {}
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            rows = workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            cells = [
                (row, column, value if type(value) in (int, float) else str(value))
                for row, values in enumerate(rows)
                for column, value in enumerate(values)
                if value != ""
            ]
            sheets[about.name] = (about.visible != SheetVisibleEnum.Visible, cells)
    sys.stdout.write(json.dumps(sheets))


if __name__ == "__main__":
    main()
