"""The kinds of data set, and the operation that takes each."""

from typing import Literal, NamedTuple

DataKind = Literal["life", "measurements", "degradation", "repairs"]


class Description(NamedTuple):
    noun: str
    path: str


KINDS: dict[DataKind, Description] = {
    "life": Description("life data", "/v1/fits/life"),
    "measurements": Description("measured values", "/v1/verdicts/variables"),
    "degradation": Description("degradation readings", "/v1/jobs/degradation"),
    "repairs": Description("repair histories", "/v1/fits/repairs"),
}
