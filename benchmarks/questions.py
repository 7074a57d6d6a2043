"""Questions about `hwo`, beside running it."""

from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.measure import Row, seconds, wall
from benchmarks.missions import HWO
from depthsearch import compare, explain, exposure_time, run_scenario


def questions() -> Iterator[Row]:
    plain = seconds(partial(run_scenario, HWO), 3)

    def row(what: str, work: Callable[[], object], most: float) -> Row:
        ratio = seconds(work, 3) / plain
        measured = f"{wall(ratio * plain)}, {ratio:.2g}× a plain `hwo` scenario"
        return Row(what, measured, f"{most}×", ratio <= most)

    yield row("`exposure_time`", partial(exposure_time, HWO, "tau Ceti"), 0.1)
    yield row("`explain`, of a target", partial(explain, HWO, "tau Ceti"), 1.5)
    yield row("`explain`, of a star that is passed over", partial(explain, HWO, "51 Peg"), 1.5)
    second = HWO.replace(diameter_m=8, exozodis=5, spectrum_snr=7)
    yield row("`compare`, of three keys", partial(compare, HWO, second), 5)
