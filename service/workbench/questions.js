/** Each question that the service answers, and how its form is arranged. */

/**
 * @typedef {object} Question
 * @property {string} path The route under /v1, and the screen's address.
 * @property {string} title
 * @property {string} asks
 * @property {Record<string, string>} open Fields in view, by heading.
 * @property {Record<string, string>} [folded] Any field that is named nowhere is folded last.
 * @property {string} [says] Anything else to know before reading its answer.
 * @property {(request: Record<string, any>) => Record<string, unknown>} [usual] The page's own defaults.
 * @property {string} [notWithDataset] Fields that a data set sets aside, besides its own rows.
 * @property {string} [solves] Fields of which one is left out, to be solved for.
 */

const ACCELERATION = { Acceleration: "acceleration_factor acceleration_model" };
const ROW_ACCELERATION = { Acceleration: `${ACCELERATION.Acceleration} stress_covariates` };
const STEP_ACCELERATION = { Acceleration: `${ROW_ACCELERATION.Acceleration} steps` };
const AGEING = {
  "Ageing before the test": `design_life ageing_time time_unit ${ACCELERATION.Acceleration}`,
};
const JOB_STRESSES = `use_profile ${ACCELERATION.Acceleration}`;
const PRIOR = { "Credit for earlier evidence": "prior" };
const PREDICT = { "Times and B-lives to report": "predict" };

/** @type {Record<string, Question[]>} */
export const QUESTIONS = {
  "Before a test": [
    {
      path: "/plans/weibull",
      title: "Weibull test plan",
      asks: "How many units, for how long?",
      solves: "test_time sample_size reliability confidence",
      open: {
        "The claim": "reliability confidence design_life time_unit",
        "The test": "sample_size test_time shape allowed_failures",
      },
      folded: {
        ...PRIOR,
        "An uncertain shape": "shape_range",
        ...ACCELERATION,
        "Fairness to a good design": "producer true_reliabilities",
        "The cheapest test": "costs",
      },
    },
    {
      path: "/plans/lognormal",
      title: "Lognormal test plan",
      asks: "How many units, if lives are lognormal?",
      solves: "test_time sample_size reliability confidence",
      open: {
        "The claim": "reliability confidence design_life time_unit",
        "The test": "sample_size test_time sigma allowed_failures",
      },
      folded: { "An uncertain sigma": "sigma_range", ...ACCELERATION },
    },
    {
      path: "/plans/mtbf",
      title: "MTBF test plan",
      asks: "How many hours prove an MTBF?",
      solves: "total_time mtbf confidence",
      open: {
        "The claim": "mtbf confidence time_unit",
        "The test": "total_time allowed_failures",
      },
      folded: {
        "A failure rate in FIT, and the units on test": "fit sample_size test_time",
        "Producer's risk and sequential test": "producer sequential",
        ...PRIOR,
        ...ACCELERATION,
      },
    },
    {
      path: "/plans/attribute",
      title: "Pass/fail test plan",
      asks: "How many trials prove a reliability?",
      solves: "sample_size reliability confidence",
      open: { "The claim": "reliability confidence", "The test": "sample_size allowed_failures" },
      folded: { "Producer's risk and sequential test": "producer sequential", ...PRIOR, ...AGEING },
    },
    {
      path: "/plans/variables",
      title: "Measurement test plan",
      asks: "How few specimens, if each is measured?",
      open: {
        "The claim": "reliability confidence lower_limit upper_limit value_unit distribution",
        "The test": "sample_size sides producer",
      },
      folded: AGEING,
    },
    {
      path: "/plans/estimation",
      title: "Estimation test plan",
      asks: "Which stresses, and how many units?",
      open: {
        "What I guess": "shape sigma guesses",
        "The stress, if there is one": "stress",
        "The test": "test_time time_unit sample_size precision b_life",
      },
      folded: { "My own layout": "layout", "A claim for the fit to judge": "claim distributions" },
    },
    {
      path: "/plans/system",
      title: "System test plan",
      asks: "Which tests of parts prove a system?",
      open: { "The claim": "reliability confidence design_life time_unit", "The parts": "parts" },
      folded: { "Runs of whole systems": "whole_systems listed_parts_only", ...PRIOR },
    },
    {
      path: "/plans/failure-free",
      title: "Failure-free service",
      asks: "How many tests, so nothing fails in service?",
      open: { "The claim": "probability", "The functions": "tasks" },
    },
    {
      path: "/plans/minimum-cost",
      title: "Least-cost testing",
      asks: "How much testing pays?",
      open: { "The functions": "tasks", Limits: "budget time_limit" },
    },
    {
      path: "/plans/redundancy",
      title: "Tests or redundancy",
      asks: "Is a spare part cheaper than more tests?",
      open: {
        "The design": "required_components probability component_cost failure_cost",
        "The functions": "tasks",
      },
    },
  ],
  "After a test": [
    {
      path: "/verdicts/weibull",
      title: "Life test verdict",
      asks: "Did the life test prove the claim?",
      open: {
        "The claim": "reliability confidence design_life time_unit shape",
        "What happened": "data",
      },
      folded: { "The agreed plan": "plan", ...PRIOR, ...STEP_ACCELERATION },
    },
    {
      path: "/verdicts/lognormal",
      title: "Lognormal test verdict",
      asks: "Did a test of lognormal lives prove it?",
      open: {
        "The claim": "reliability confidence design_life time_unit sigma",
        "What happened": "data",
      },
      folded: {
        "The agreed plan": "plan",
        "An uncertain sigma": "sigma_range",
        ...STEP_ACCELERATION,
      },
    },
    {
      path: "/verdicts/mtbf",
      title: "MTBF verdict",
      asks: "Did the test prove the MTBF?",
      notWithDataset: "total_time failures failure_times",
      open: {
        "The claim": "mtbf confidence time_unit",
        "What happened": "total_time failures ended failure_times",
      },
      folded: {
        "The agreed plan": "plan",
        "A failure rate in FIT, in place of the MTBF": "fit",
        "Each unit's run, in place of the totals": "data",
        "A sequential boundary": "boundary",
        ...PRIOR,
        ...STEP_ACCELERATION,
      },
    },
    {
      path: "/verdicts/attribute",
      title: "Pass/fail verdict",
      asks: "Did the trials prove the reliability?",
      open: { "The claim": "reliability confidence", "What happened": "trials failures" },
      folded: {
        "The agreed plan": "plan",
        "A sequential boundary": "boundary failure_trials",
        ...PRIOR,
        ...AGEING,
      },
    },
    {
      path: "/verdicts/variables",
      title: "Verdict on measurements",
      asks: "Do these strengths or sizes prove it?",
      notWithDataset: "summary",
      open: {
        "The claim": "reliability confidence lower_limit upper_limit value_unit distribution",
        "What was measured": "values batches",
      },
      folded: {
        "The agreed plan": "plan",
        "A summary, in place of the values": "summary",
        ...AGEING,
      },
    },
    {
      path: "/verdicts/system",
      title: "System verdict",
      asks: "Do tests of parts prove the system?",
      open: {
        "The claim": "reliability confidence design_life time_unit",
        "The parts, and any trials": "parts",
        "Life tests, with each part's name as the group": "data",
      },
      folded: { "Runs of whole systems": "whole_systems listed_parts_only", ...PRIOR },
    },
    {
      path: "/plans/from-job",
      title: "Plan the next test",
      asks: "What test is still needed after a job?",
      solves: "sample_size test_time",
      open: {
        "What is known": "job_id group",
        "The claim": "reliability confidence design_life time_unit",
        "The test": "sample_size test_time",
      },
      folded: { "Mission profile and acceleration": JOB_STRESSES },
    },
    {
      path: "/verdicts/from-job",
      title: "Verdict from a job",
      asks: "Does a job, with any test since, prove it?",
      open: {
        "What is known": "job_id group",
        "The claim": "reliability confidence design_life time_unit",
        "What happened since": "data",
      },
      folded: {
        "The agreed plan": "plan",
        "Mission profile and acceleration": `${JOB_STRESSES} stress_covariates`,
      },
    },
    {
      path: "/forecasts/from-job",
      title: "Forecast",
      asks: "How many units in service will fail?",
      open: { "What is known": "job_id group", "The future": "horizons time_unit warranty_limit" },
      folded: { "Another fleet": "fleet shipments" },
    },
  ],
  "With data": [
    {
      path: "/fits/life",
      title: "Fit distributions",
      asks: "Which distribution fits, and what is B10?",
      says:
        "Intervals here are corrected for the sample's size, so they are wider than most tools print.",
      usual: ({ method }) => method === "rank_regression" ? {} : { bounds: "corrected" },
      open: { "The data": "data time_unit split_by", "A claim to check": "claim" },
      folded: {
        "Distributions and method": "distributions method bounds shape interval_level",
        "A stated acceleration": STEP_ACCELERATION.Acceleration,
        ...PREDICT,
      },
    },
    {
      path: "/jobs/life-model",
      title: "Life model",
      asks: "What do a few failures tell us?",
      open: { "The data": "data time_unit" },
      folded: { "What I know already": "prior", ...PREDICT },
    },
    {
      path: "/jobs/degradation",
      title: "Life from degradation",
      asks: "When will wear or drift end its life?",
      open: {
        "The data": "readings time_unit",
        "What counts as failure (give one)":
          "failure_change failure_level failure_ratio value_unit",
      },
      folded: {
        "The path": "power scale start_value distributions",
        "What I know already": "prior",
        ...PREDICT,
      },
    },
    {
      path: "/fits/repairs",
      title: "Repairs and growth",
      asks: "Are repairs getting rarer, or more frequent?",
      open: {
        "The data": "systems time_unit",
        "A claim to check": "claim",
        "A forecast": "horizons",
      },
    },
    {
      path: "/jobs/weibull-mixture",
      title: "Find sub-populations",
      asks: "Is a weak sub-population hiding?",
      open: { "The data": "data time_unit subpopulations" },
      folded: PREDICT,
    },
    {
      path: "/jobs/exponential-populations",
      title: "Compare populations",
      asks: "Do these lots, suppliers or sites differ?",
      notWithDataset: "populations",
      open: { "The data": "data time_unit", "Or totals for each": "populations" },
    },
    {
      path: "/jobs/system-reliability",
      title: "System reliability",
      asks: "How reliable is a system, given its parts?",
      open: {
        "The system": "system",
        "Tests, with each element's name as the group": "data time_unit",
      },
      folded: PREDICT,
    },
  ],
};

/** @param {string} path */
export const questionAt = (path) =>
  Object.values(QUESTIONS).flat().find((question) => question.path === path);

/**
 * The address of a form. It is all after the #, which no server or log sees.
 * @param {string} path
 * @param {Record<string, unknown>} request
 * @param {{solve?: string, supplied?: string[]}} form The field that is solved for, and the
 *     pointers of what came from a data set or a job.
 */
export function addressOf(path, request, { solve, supplied } = {}) {
  return `#${path}?${new URLSearchParams({
    request: JSON.stringify(request),
    ...solve && { solve },
    ...supplied?.length && { supplied: JSON.stringify(supplied) },
  })}`;
}
