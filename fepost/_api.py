"""The Python fronts of the jobs. Each imports its own method when it is called."""

import os
from pathlib import Path
from typing import Any

from fepost.output.assessment import Assessment


def assess(results: Any, material: Any = None, loads: Any = None, **settings: Any) -> Assessment:
    """Evaluate the criteria, the influence volumes and the failure probability of a result.

    Parameters
    ----------
    results
        A `Results`, a result file or a list of them, a job file, or a PyVista grid or a list of them.
    material
        A library name, a material file, a `Material`, or a dict with the keys of a material file.
    loads
        Makes the steps unit load cases: an array (instants, steps), a CSV file, or a list of dicts with the keys of
        a job's ``[[load]]`` tables. Without it the steps are the instants.
    **settings
        Any other key of a job file, such as ``load_ratio=-1`` or ``criteria=["dang_van"]``.

    Raises
    ------
    InputError
        For input that cannot be used. Doubts that do not stop the run are in ``summary["warnings"]``.
    """
    from fepost.analyses.run.request import make_request
    from fepost.analyses.run.run import run

    return Assessment(run(make_request(results, {"material": material, "loads": loads, **settings})))


def compare(variants: Any, folder: str | os.PathLike[str], baseline: str | None = None, **settings: Any) -> Assessment:
    """Assess design variants, rank them and write `folder`, as `fepost batch` does.

    Parameters
    ----------
    variants
        A list, or a dict by name, of what `assess` takes as results, or of jobs of `assess_life`. A job with a
        ``[sweep]`` gives a variant for each case.
    folder
        Takes the comparison and each variant's own folder. Variants that are finished there are not run again.
    baseline
        The name of the variant that changes are taken from. The default is the first.
    **settings
        Keys of a job file, for every variant; ``sweep`` and ``scheduler`` among them.

    Raises
    ------
    InputError
        For what stops the whole batch. A variant that fails has the status "failed" in ``summary["variants"]``.
    """
    from fepost.analyses.batch.run import run_batch
    from fepost.output.comparison import BatchFolder

    comparison = Assessment(run_batch(variants, BatchFolder(Path(folder).absolute()), baseline, settings))
    comparison.save(folder)
    return comparison


def assess_interference(job: Any = None, **settings: Any) -> Assessment:
    """Compare a scattered stress with a scattered strength, as `fepost interference` does.

    `job` is a job file, and `settings` are keys that add to it or stand for it.
    """
    from fepost.analyses.interference.run import run_interference

    return Assessment(run_interference(job, settings))


def assess_life(job: Any = None, **settings: Any) -> Assessment:
    """Find the life distribution under variable amplitude, as `fepost life` does.

    `job` is a job file, and `settings` are keys that add to it or stand for it. `signal` and `loads` may be arrays,
    and `results` anything that `read` takes.
    """
    from fepost.analyses.life.run import run_life

    return Assessment(run_life(job, settings))


def assess_crack(job: Any = None, **settings: Any) -> Assessment:
    """Grow a surface crack, or find how likely a flawed part is to fail, as `fepost crack` does.

    `job` is a job file, and `settings` are keys that add to it or stand for it.
    """
    from fepost.analyses.crack.run import run_crack

    return Assessment(run_crack(job, settings))
