import re

import pytest

from depthsearch import InputError, Scenario
from depthsearch.scenarios.sweep import Sweep
from tests.helpers import check_sweep

HWO = Scenario().replace(preset="hwo", include=["HIP 8102"])
HEADINGS = "r_lod,contrast,core_throughput,core_area_lod2,occ_trans\n"


def warnings(axes=None, **keys):
    notes = check_sweep(Sweep.checked(HWO.replace(**keys), axes or {}))
    return [str(note) for note in notes if "preset overrides" in str(note)]


def advised(text):
    return dict.fromkeys(re.findall(r"`(\w+): null`", text))


def test_the_lines_that_a_warning_gives_silence_it(write):
    design = write("own.csv", HEADINGS + "1,1e-10,0.3,4,0.5\n40,1e-10,0.3,3,0.5\n")
    (warning,) = warnings(coronagraph=design)
    assert "core_area_lod2 (3 to 4) with 2.27" in warning and "owa_lod (40) with 31.875" in warning
    assert list(advised(warning)) == ["core_area_lod2", "iwa_lod", "owa_lod"]
    assert not warnings(coronagraph=design, **advised(warning))
    assert not warnings(coronagraph=design, core_area_lod2=2.27, iwa_lod=1.125, owa_lod=31.875)
    assert warnings({"coronagraph": ["hwo-vortex", design]}) == [warning]
    assert not warnings()


def test_a_design_without_a_core_area_is_not_told_to_use_its_own(write):
    design = write(
        "own.csv", "r_lod,contrast,core_throughput,occ_trans\n1,1e-10,.3,.5\n40,1e-10,.3,.5"
    )
    assert list(advised(*warnings(coronagraph=design))) == ["iwa_lod", "owa_lod"]


def test_angles_outside_the_data_are_traced_to_the_preset(write):
    design = write("own.csv", HEADINGS + "2,1e-10,0.3,2.27,0.5\n20,1e-10,0.3,2.27,0.5\n")
    with pytest.raises(InputError, match=r"outside the data.*preset overrides") as error:
        warnings(coronagraph=design)
    assert not warnings(coronagraph=design, **advised(str(error.value)))


def test_the_reader_says_what_ayos_contrast_is(inputs):
    notes = check_sweep(Sweep(HWO.replace(coronagraph=inputs / "coronagraphs/coronagraph1.csv")))
    texts = map(str, notes)
    assert any("over a planet's peak" in text and "`contrast_factor`" in text for text in texts)
