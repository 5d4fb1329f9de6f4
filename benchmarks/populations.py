"""The exponential-populations job beside JAGS (Debian's `jags`), and at 1,000 populations."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import least_ess, measure, measure_alone, report
from harness import published
from workers.warming import warm_up
from zerofail import PopulationsRequest, fit_populations

CHAINS, DRAWS, WARMUP, STICKS = 4, 25_000, 1000, 20
JAGS_MODEL = f"""model {{
  for (i in 1:6) {{
    label[i] ~ dcat(weight[])
    failures[i] ~ dpois(rate[label[i]] * time[i])
    life[i] <- 1 / rate[label[i]]
  }}
  for (k in 1:{STICKS}) {{ rate[k] ~ dgamma(3, 200) }}
  for (k in 1:{STICKS - 1}) {{ cut[k] ~ dbeta(1, alpha) T(, 0.999999) }}
  cut[{STICKS}] <- 1
  left[1] <- 1
  for (k in 2:{STICKS}) {{ left[k] <- left[k - 1] * (1 - cut[k - 1]) }}
  weight <- cut * left
  alpha ~ dgamma(1, 1)
}}"""


def run_jags(folder):
    data = {"failures": published.PROSCHAN_FAILURES, "time": published.PROSCHAN_TIMES}
    (folder / "model.bug").write_text(JAGS_MODEL)
    (folder / "data.R").write_text("".join(f"{k} <- c{tuple(v)}\n" for k, v in data.items()))
    (folder / "script").write_text(
        f"model in model.bug\ndata in data.R\ncompile, nchains({CHAINS})\ninitialize\n"
        f"update {WARMUP}\nmonitor life\nupdate {DRAWS}\ncoda *\n"
    )
    subprocess.run(["jags", "script"], cwd=folder, check=True, capture_output=True)


def jags_rate():
    with tempfile.TemporaryDirectory() as name:
        cost = measure(run_jags, Path(name))
        chains = [np.loadtxt(path)[:, 1] for path in sorted(Path(name).glob("CODAchain*"))]
    lives = np.reshape(chains, (CHAINS, 6, DRAWS)).swapaxes(0, 1)
    return least_ess(lives) / cost.core_seconds, lives[3].mean()


def own_rate():
    sampler = {"chains": CHAINS, "draws": DRAWS, "warmup": WARMUP, "seed": 1}
    cost = measure(fit_populations, PopulationsRequest(**published.PROSCHAN, sampler=sampler))
    plane_4 = cost.value.populations[3].mean_life.mean
    return cost.value.diagnostics.min_ess / cost.core_seconds, plane_4


def thousand_populations(spread):
    rng = np.random.default_rng(1)
    lives = rng.lognormal(5, 1, 1000) if spread else rng.choice([50, 200, 1000], 1000)
    populations = [
        {"name": str(index), "failures": 15, "total_time": rng.gamma(15, life)}
        for index, life in enumerate(lives)
    ]
    request = PopulationsRequest(populations=populations, sampler={"seed": 1})
    return fit_populations(request).diagnostics.converged


if __name__ == "__main__":
    warm_up()
    (ours, our_mean), (theirs, their_mean) = own_rate(), jags_rate()
    report(
        "Proschan, zerofail", f"{ours:,.0f} effective draws per core-second; plane 4 {our_mean:.2f}"
    )
    report(
        "Proschan, JAGS", f"{theirs:,.0f} effective draws per core-second; plane 4 {their_mean:.2f}"
    )
    report("Ratio", f"{ours / theirs:,.0f}", "200 or more")
    for spread, kind in [(False, "three mean lives"), (True, "all different")]:
        cost = measure_alone(thousand_populations, spread, prepare=warm_up)
        figure = f"{cost.seconds:.1f} s, {cost.peak_megabytes:.0f} MB, converged: {cost.value}"
        report(f"1,000 populations, {kind}", figure, "30 s, 500 MB")
