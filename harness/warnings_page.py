"""Prints docs/warnings.md, from the registry."""

from zerofail.warning_codes import REGISTRY, Kind

_OPENING = """# Warnings

Every warning has a stable `code`, a `detail` that gives the particulars and the remedy, and an
`effect`. A warning that `blocks` leaves the claim not demonstrated. One that `weakens` leaves it at
best predicted. A `note` leaves it as it is. The statement has all but the notes.

The effect in an answer is the one that it had on that answer's claim. So a warning falls to a note
where [the claim does not rest on what it doubts](demonstrated.md#the-judges-table).
In an answer with no claim, the effect is what the warning would do to a claim on those figures.
"""


def page():
    lines = [_OPENING]
    for kind in Kind:
        effect = "note, or weakens" if kind is Kind.DISTANCE else kind.effect
        lines += [f"## {kind.value}\n", "| Code | Effect | Meaning |", "| --- | --- | --- |"]
        lines += [
            f"| `{code}` | {effect} | {entry.meaning} |"
            for code, entry in REGISTRY.items()
            if entry.kind is kind
        ]
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    print(page(), end="")
