"""Reading files of growing size, as the upload route does."""

import io

import numpy as np
import openpyxl

from benchmarks.measuring import measure_alone, report
from service.compute.datasets import read_upload
from zerofail import ReadingOptions
from zerofail.limits import Limits


def table(size):
    rng = np.random.default_rng(1)
    yield ["Time (h)", "State", "Count", "Group", "Load"]
    for time, load in zip(1000 * rng.weibull(2, size) + 1, rng.random(size), strict=True):
        yield [round(float(time), 2), "FS"[int(time) % 2], 1, f"lot {int(time) % 9}", float(load)]


def as_csv(size):
    return "".join(";".join(map(str, row)).replace(".", ",") + "\n" for row in table(size)).encode()


def as_xlsx(size):
    workbook, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = workbook.create_sheet()
    for row in table(size):
        sheet.append(row)
    workbook.save(content)
    return content.getvalue()


if __name__ == "__main__":
    for name, save in [("CSV with decimal commas", as_csv), ("xlsx", as_xlsx)]:
        for size in (50_000, 100_000, 200_000):
            cost = measure_alone(
                read_upload, save(size), ReadingOptions(covariate_columns=["Load"]), Limits()
            )
            report(
                f"{name}, {size:,} rows",
                f"{cost.seconds:.2f} s, {cost.peak_megabytes:.0f} MB",
                "3 s, 500 MB",
            )
