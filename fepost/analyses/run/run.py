"""Runs a job of `fepost run`."""

from fepost._core.threads import using_threads
from fepost.analyses.outcome import Outcome
from fepost.analyses.run.checks import checks_of
from fepost.analyses.run.endurance import assess_endurance, model_of
from fepost.analyses.run.request import Request
from fepost.analyses.run.summary import summarise
from fepost.analyses.run.verdict import compliance_of, finding_of
from fepost.analyses.summary import make_summary
from fepost.analyses.verdict import conclude
from fepost.criteria.diagram import diagram


def run(request: Request) -> Outcome:
    job = request.job
    with using_threads(job.threads):
        model = model_of(request.results, job)
        found = assess_endurance(model, job)
        compliance = job.requirement and compliance_of(found, job.requirement)
        verdict = conclude(finding_of(found, job), checks_of(found, job), job.accept, compliance)
        body = {"verdict": verdict.summary(), **summarise(found)}
        if verdict.compliance:
            body["requirement"] = verdict.compliance.summary()
        summary = make_summary("run", body, verdict.checks, request.files, job)
        drawn = [each.criterion for each in found.criteria if each.line and not job.no_report]
        diagrams = {criterion.name: diagram(model, found.values, criterion) for criterion in drawn}
    return Outcome(summary, {"hotspots.csv": summary["hotspots"]}, model.mesh, found.fields, diagrams)
