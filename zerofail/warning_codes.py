"""The registry of warnings: every code, what it means, and what it does to a claim.

The manual's table and the OpenAPI document are made from it. A released code is never removed,
since stored results carry it.
"""

from enum import Enum
from typing import Literal, NamedTuple

Effect = Literal["blocks", "weakens", "note"]
EFFECTS: tuple[Effect, ...] = ("blocks", "weakens", "note")
"""The gravest first."""


class Kind(Enum):
    """What a warning is about. The judge in `claims/judge.py` treats each kind in one way."""

    REFUTATION = "The evidence is against the claim"
    REJECTION = "The data reject the model"
    MODEL_DOUBT = "The model's figures are in doubt"
    INPUT_DOUBT = "An input was ignored, or looks wrong"
    DISTANCE = "The claim or a figure lies far from the data"
    ON_A_TEST = "Notes on plans and verdicts"
    ON_A_FIT = "Notes on fits and jobs"
    ON_A_FILE = "Notes on how a file was read"

    @property
    def effect(self) -> Effect:
        """On a claim that rests on it, unless the judge finds otherwise."""
        if self in (Kind.REFUTATION, Kind.REJECTION):
            return "blocks"
        return "weakens" if self in (Kind.MODEL_DOUBT, Kind.INPUT_DOUBT) else "note"


class Entry(NamedTuple):
    kind: Kind
    meaning: str


_MEANINGS = {
    Kind.REFUTATION: {
        "data_contradict_claim": "So many failures would be unlikely if the claim were true.",
        "data_contradict_acceleration": "The milder lots failed too often for the stated "
        "acceleration, or a job's data reject its activation energy.",
        "plan_failed": "The test had more failures than the agreed plan allows.",
        "plan_too_weak": "The agreed plan or boundary is too small to prove this claim.",
        "plan_too_lenient": "A pass with all the allowed failures would contradict the claim or "
        "the prior.",
        "ageing_too_short": "The specimens were aged for less than the design life stands for.",
        "target_missed": "The tests that were given do not reach the required probability.",
    },
    Kind.REJECTION: {
        "data_contradict_shape": "The failures came too early or too late for the stated shape or "
        "sigma, or for a constant rate.",
        "data_contradict_job": "The test had more failures than the job's model allows.",
        "poor_fit": "The fitted distribution departs from the data by more than chance allows.",
        "path_rejected": "The readings do not follow a power of time, or the stated power.",
        "stress_law_rejected": "The lives do not follow the stress law.",
        "shape_varies_with_stress": "The spread of the lives is not the same at every stress.",
        "groups_differ": "The groups have different lives, so their pooled fit describes none.",
        "prior_overrules_data": "A job's prior holds a parameter at a value that the data reject.",
        "part_untested": "A system has a part on which there is no evidence.",
        "data_conflict": "A parent's failures contradict the tests of its parts.",
        "parameter_undetermined": "The answer depends on a shape or an effect that the data "
        "cannot fix, and no range was given for it.",
    },
    Kind.MODEL_DOUBT: {
        "not_converged": "The sampler did not converge.",
        "few_effective_draws": "The test leaves too few of the job's draws to judge by.",
        "times_look_rounded": "Failure times tie, and the claim would fail if they were rounded "
        "up.",
        "values_look_rounded": "Measured values are rounded more coarsely than they vary.",
        "distribution_unchecked": "Only a summary was given, so nothing shows that the values are "
        "normal.",
        "path_accelerates": "Degradation speeds up, so a life past the data may come sooner than "
        "a power of time says.",
        "units_improve": "Some units move away from failure, which the degradation model does not "
        "allow.",
        "repairs_tied": "Many repairs of one system share an age. A claim on them is judged more "
        "strictly.",
        "shape_at_limit": "A mixture's shape is held by its limits.",
        "little_information": "A system element's prior and data hold less than one failure.",
        "grid_too_coarse": "Failures bunch within one interval of a system's time grid.",
        "pooling_dominates": "A population's bound or claim rests mostly on the other populations.",
        "prior_optimistic": "With no failure at all, a prior that was learned is optimistic.",
        "belief_carries_claim": "A prior that is a belief, and not a test, supplies more than half "
        "of the evidence that the claim needs.",
        "job_outdated": "The job was run by release 0.1.0, whose priors could overrule the data.",
    },
    Kind.INPUT_DOUBT: {
        "covariates_ignored": "The rows ran under different conditions, which were not used.",
        "truncation_ignored": "Ages at entry, or a right truncation, were not used.",
        "temperatures_look_like_kelvin": "Temperatures that were read in Celsius look like kelvin.",
        "temperatures_look_like_celsius": "Temperatures read in kelvin look like Celsius.",
        "stress_counted_twice": "Two models, or a model and a fit, take the same stress.",
        "acceleration_extreme": "The acceleration factor is above 100,000.",
        "time_unit_mismatch": "A file's times are in another unit than the request's.",
        "value_unit_mismatch": "A file's values are in another unit than the request's.",
        "possible_stress_column": "A column that was not used names a stress, or plainly separates "
        "the lives.",
        "possible_inverted_status": "The flags for failures and survivors may be the other way "
        "round.",
        "possible_runouts": "Units that tie at the longest time count as failures, and may have "
        "survived.",
        "failure_times_assumed": "A file counts each asset's failures, and does not say when they "
        "came.",
        "possible_status_column": "A column that was not used may say which units failed.",
        "possible_count_column": "A column that was not used may count the units.",
        "possible_entry_column": "A column that was not used may hold ages at entry.",
        "possible_bound_column": "A column that was not used may hold inspection times.",
        "possible_batch_column": "A column that was not used divides measured values into groups "
        "that differ.",
        "units_unused": "Some units have no value, or too few readings to be used, and may have "
        "failed.",
        "values_drift": "Successive measured values are alike, so they are not independent.",
        "readings_outlying": "A degradation reading lies far from its unit's path.",
        "possible_readings_column": "A column that was not used may hold readings, or tell units "
        "apart.",
        "possible_tally": "The rows may count the failures among several units.",
        "possible_repairs": "The rows may be repairs of the same units, and not lives.",
        "possible_repeated_units": "A serial number stands in several rows, which were counted as "
        "different units.",
        "possible_readouts": "Counts of survivors look like read-outs of one batch, and were "
        "counted as different units.",
        "possible_periods": "Failures are counted in equal periods with no survivor, and may be "
        "repairs.",
        "possible_schedule": "The failure times rise in equal steps, and may be a curve's points.",
        "possible_missing_value": "A value such as -999 may be a code for a missing one.",
        "cell_formats_unread": "The workbook is of a kind whose percentages cannot be recognised.",
        "possible_total": "The last row may be a total.",
        "time_column_assumed": "Another column may hold the times.",
        "count_column_assumed": "A column was taken for counts, though its name does not say so.",
    },
    Kind.DISTANCE: {
        "claim_beyond_data": "A fit's claim lies past the longest run, where few units ran, or "
        "before any unit was watched; or measured values are too few for the tail that is claimed.",
        "extrapolation": "Some figures lie beyond the data; or a claim from a job, or from earlier "
        "tests alone, lies far from them.",
        "shape_sensitive": "The claim leans on the stated shape: the test was much shorter or "
        "longer than the life, had few units near it, or began late.",
        "sigma_sensitive": "The claim leans on the stated sigma, in the same ways.",
        "no_exposure": "No unit of a system element was on test at some ages.",
    },
    Kind.ON_A_TEST: {
        "plan_incomplete": "The agreed plan has not finished.",
        "failures_after_plan": "Units failed after the agreed plan had ended.",
        "values_after_plan": "More values were sent than the agreed plan has. It weakens the "
        "claim if their order is lost.",
        "few_batches": "The values come from too few batches to show well how batches differ.",
        "exact_times_suffice": "Without its agreed plan, the test would prove the claim.",
        "no_survivors": "No unit is left to run further.",
        "gap_too_wide": "No further running of these units would prove the claim.",
        "data_contradict_prior": "The data reject the prior, so the answer was made without it.",
        "units_taken_as_new": "The rows resemble those of the prior or the job, and were taken for "
        "other units.",
        "plan_would_not_prove": "A planned test would not demonstrate its claim, even if it "
        "passed.",
        "unlisted_failure": "A whole system failed by something other than its listed parts.",
        "estimate_unlikely": "A planned test may well give no estimate, or not the precision that "
        "was asked for.",
        "guesses_against_claim": "By a plan's own guesses, its claim is false.",
        "prior_sufficient": "The earlier evidence meets the claim by itself.",
        "prior_dominates": "The prior supplies most of the answer.",
        "prior_against_claim": "The prior speaks against the claim.",
        "no_classical_plan": "There is no such plan without the prior.",
        "already_demonstrated": "The units have already run as long as the plan needs.",
        "sample_size_too_small": "A sample size in the trade-off table is within the allowed "
        "failures.",
        "test_milder_than_use": "The acceleration factor is below 1.",
        "bench_beyond_data": "The bench's conditions lie beyond those that the job saw.",
        "low_assurance": "The planned test will most likely fail, or fails a good design too "
        "often.",
        "not_proven_optimal": "The plan is valid, but a slightly cheaper one may exist.",
        "limit_exceeded": "The tests that were given exceed the budget or the time limit.",
        "at_component_limit": "The best plan has the most components that were allowed.",
    },
    Kind.ON_A_FIT: {
        "few_failures": "With so few failures, likelihood-ratio bounds are too narrow.",
        "distribution_not_fitted": "A distribution could not be fitted, and was left out.",
        "distribution_decides": "Probable distributions give very different answers.",
        "noise_grows": "Readings scatter more as the change grows, and were weighted for it.",
        "readings_correlated": "A unit's readings stray from its path together, or units differ "
        "in curvature.",
        "systems_differ": "Repaired systems have different rates, which widens the bounds.",
        "ends_assumed": "Each watch is taken to end at the system's last repair.",
        "path_unchecked": "The units were read at only two times, so nothing checks the stated "
        "path.",
        "units_stopped_early": "Some units' readings end well before the others', short of "
        "failure.",
        "negative_threshold": "The fitted threshold is below zero.",
        "use_conditions_missing": "No conditions of use were given, so the curves hold at the "
        "data's mean conditions.",
        "life_rises_with_stress": "A stress credibly lengthens life.",
        "constant_covariate": "A covariate never varies, so its effect is not learned.",
        "collinear_covariates": "Covariates move together, so only their joint effect is learned.",
        "modes_pooled": "Several failure modes were pooled.",
        "group_ignored": "Several groups were pooled.",
        "rows_dropped": "Rows with no units, or with no time, were left out.",
        "readouts_merged": "Several rows of one unit were read as its one life.",
        "not_representable": "A figure is too large for a float, and is null.",
        "no_failures": "A population has no failure, so it has no estimate of its own.",
        "moment_undefined": "A mean life has so heavy a tail that its mean or deviation is null.",
        "no_baseline": "With a learned base, no baseline density is given.",
        "matrix_omitted": "There are too many populations to give `same_cluster`.",
        "before_first_failure": "A mixture's lower bound allows for weak units too rare to be "
        "seen.",
        "count_uncertain": "No one number of sub-populations is more likely than not.",
        "count_not_converged": "The chains disagree on the number of sub-populations.",
        "subpopulation_unsupported": "An assumed sub-population holds very few failures.",
        "identical_failure_times": "Every failure has the same time.",
        "only_left_censored": "No failed unit was ever seen working.",
        "time_resolution_inferred": "Tied failure times were read as rounded to the nearest step.",
        "undefined_at_zero": "Density and hazard have no value at time 0.",
        "rows_beyond_grid": "Rows run past the end of a system's time grid.",
        "window_beyond_grid": "A failure's window spans the end of a system's time grid.",
        "b_life_beyond_grid": "A B-life may lie past the end of the grid, and is null.",
        "ranking_incomplete": "The ranking of leaves omits evidence about their parents.",
        "induced_prior_misfit": "A gamma fits the draws of a parent's children poorly.",
        "induced_prior_too_narrow": "In a result of release 0.1.0, a parent's band may be too "
        "narrow.",
        "covariate_effect_borrowed": "A parent takes a covariate's effect from its children.",
        "covariate_without_effect": "A covariate is taken to have no effect on an element.",
        "covariate_extrapolation": "A curve lies outside the covariates tested on an element.",
        "child_on_no_path": "A child is on no path, so it does not affect its parent.",
    },
    Kind.ON_A_FILE: {
        "all_counted_as_failures": "No status was found, so every unit counts as a failure.",
        "values_read_as_lives": "Measured values were taken as lives, which gives no tolerance "
        "limit.",
        "times_between_assumed": "A system's times do not rise, so they were read as the times "
        "between its repairs.",
        "counted_as_failures": "Several values of the status column count as failures.",
        "counted_as_survivors": "Several values of the status column count as survivors.",
        "blank_means_failure": "An empty status was read as a failure.",
        "blank_means_survivor": "An empty status was read as a survivor.",
        "failures_taken_as_new": "Failures at each readout were read as new, and not as a running "
        "total.",
        "returns_assumed": "A Nevada chart's returns were placed within their periods by default.",
        "warranty_limit_assumed": "A Nevada chart has no returns past some age, so no unit counts "
        "as watched for longer.",
        "returns_after_warranty": "Returns past the warranty limit count as survivors at that "
        "limit.",
        "shipments_not_run": "A Nevada chart's newest or planned shipments are not among the rows.",
        "ages_from_log_start": "The systems' ages were counted from the first day of the log.",
        "repairs_spread": "Each period's repairs were spread evenly over it.",
        "decimal_assumed": "A point was read as the decimal mark.",
        "durations_in_hours": "Cells formatted as durations were read in hours.",
        "encoding_guessed": "The file's encoding was guessed.",
        "error_cells": "Cells with errors, or formulas with no saved value, were read as empty.",
        "groups_missing": "Some rows have no group.",
        "footnotes_skipped": "Comments, repeated headers, or text below the table were not read.",
        "rows_above_header": "Rows above the header begin with numbers, and were not read.",
    },
}
REGISTRY = {
    code: Entry(kind, meaning)
    for kind, meanings in _MEANINGS.items()
    for code, meaning in meanings.items()
}
