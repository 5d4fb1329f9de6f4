"""The words that head an answer, in its report and, through the OpenAPI document, on the page."""

from zerofail.schema import Outcome

OF_EVIDENCE: dict[Outcome, str] = {
    "demonstrated": "Demonstrated",
    "predicted": "Only predicted",
    "not_demonstrated": "Not demonstrated",
    "undecided": "Undecided",
}
# A plan's test has yet to run, so its heading must not read as a proof.
OF_A_PASS: dict[Outcome, str] = {
    "demonstrated": "A pass demonstrates it",
    "predicted": "A pass only predicts it",
    "not_demonstrated": "A pass would not prove it",
    "undecided": "Undecided",
}
OF_A_LEG: dict[str, str] = {"planned": "Planned", "no_claim": "No claim"} | OF_EVIDENCE
# The warning of a plan that needs no test. Its outcome is then that of the earlier evidence.
NO_TEST_NEEDED = "prior_sufficient"
