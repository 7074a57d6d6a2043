"""Measure the figures of docs/performance.md, and check each against its limit.

Arguments choose among the parts.
"""

import os
import sys
import warnings

# Set before NumPy loads, so that every kernel has one thread, as it has in a job.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

from benchmarks import (
    kernels,
    missions,
    own_physics,
    packages,
    peers,
    proposals,
    questions,
    readers,
    release,
    roman,
    simulations,
    solvers,
    sweeps,
    young_stars,
)

PARTS = {
    "kernels": [kernels.against_quadrature, kernels.paper_in_one_process, kernels.scaling],
    "models": [kernels.other_models],
    "missions": [missions.habitable_worlds, missions.characterisation, missions.spreads],
    "release": [release.planner, release.search],
    "questions": [questions.questions],
    "flight": [simulations.flown],
    "functions": [own_physics.with_functions],
    "packages": [packages.packages],
    "readers": [readers.remedies],
    "roman": [roman.time_for_each_target, roman.known, roman.programme_scaling],
    "mass": [young_stars.large_survey, young_stars.maps_and_epochs, young_stars.beside_exo_dmc],
    "proposals": [proposals.planning],
    "solvers": [solvers.solvers],
    "peers": [peers.exo_dmc, peers.completeness],
    "sweeps": [sweeps.paper, sweeps.page, sweeps.thousands],
    "designs": [sweeps.hypercube],
}

if unknown := set(sys.argv[1:]) - PARTS.keys():
    sys.exit(f"error: no part '{unknown.pop()}'; the parts are {', '.join(PARTS)}")
warnings.simplefilter("ignore")
print("| What | Measured | Target | Met |\n|---|---|---|---|")
for part in sys.argv[1:] or PARTS:
    for benchmark in PARTS[part]:
        for what, measured, target, met in benchmark():
            verdict = "" if met is None else "yes" if met else "**no**"
            print(f"| {what} | {measured} | {target} | {verdict} |", flush=True)
