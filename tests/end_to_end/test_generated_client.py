"""An integrator who has only openapi/ can drive the service."""

import importlib
import io
import os
import subprocess
import sys
from pathlib import Path

from harness import published

DOCUMENT = Path(__file__).parents[2] / "openapi" / "openapi.json"


def test_a_generated_python_client_runs_a_plan_and_a_job(service, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    command = ["openapi-python-client", "generate", "--path", DOCUMENT, "--meta", "none"]
    subprocess.run(
        [*command, "--output-path", tmp_path / "generated", "--fail-on-warning"], check=True
    )
    monkeypatch.syspath_prepend(tmp_path)
    package, models, types = (
        importlib.import_module(f"generated{name}") for name in ("", ".models", ".types")
    )
    client = package.Client(service.url, httpx_args={"trust_env": False})

    def call(operation, *arguments, **options):
        return importlib.import_module(f"generated.api.{operation}").sync(
            *arguments, client=client, **options
        )

    prior = models.EarlierLifeTests(
        kind="earlier_tests", data=[models.LifeRow(time=800, failed=False, count=25)]
    )
    plan = call(
        "plans.plan_weibull",
        body=models.WeibullPlanRequest(**published.KWON, sample_size=30, prior=prior),
    )
    assert (round(plan.test_time, 1), plan.classical.sample_size) == (932.2, 30)
    assert isinstance(call("plans.plan_weibull", body=models.WeibullPlanRequest()), models.Problem)

    file = types.File(io.BytesIO(b"time,state\n5,F\n8,F\n13,F\n20,S\n"), "life.csv")
    dataset = call("data_sets.upload_dataset", body=models.UploadDatasetFilesBody(file=file))
    job = call("jobs.submit_weibull_mixture", body=models.MixtureRequest(dataset_id=dataset.id))
    assert call("jobs.get_job", job.id, wait=60).status == models.JobStatus.SUCCEEDED
    result = call("jobs.get_job_result", job.id)
    assert isinstance(result, models.MixtureResult)
    assert result.subpopulations[0].shape.median > 0
