"""Files written in a line, and their rows read back in a line."""

import io

import openpyxl

from zerofail import ReadingOptions, read_data, read_life_data


def workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def encoded(content):
    return content.replace("/ ", "\n").encode() if isinstance(content, str) else content


def read(content, **options):
    return read_life_data(encoded(content), ReadingOptions(**options))


def read_any(content, **options):
    return read_data(encoded(content), ReadingOptions(**options))


def brief(data):
    """Such as "2 F(150-420) @5 Seal": a count, a failure's window, an entry and a mode."""

    def one(row):
        start = "" if row.last_inspected is None else f"{row.last_inspected:g}-"
        parts = [row.count > 1 and str(row.count), f"{'SF'[row.failed]}({start}{row.time:.10g})"]
        return " ".join(filter(None, [*parts, row.entry_time and f"@{row.entry_time:g}", row.mode]))

    return ", ".join(map(one, data.data))


def codes(data):
    return [warning.code for warning in data.warnings]
