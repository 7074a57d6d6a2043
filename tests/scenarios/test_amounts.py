"""Keys given as text with a unit, such as "60 h"."""

import json

import jsonschema
import pytest
import yaml
from astropy import units

from depthsearch import InputError, Scenario, exposure_time, load_scenarios
from depthsearch.io.configuration import load_sweep
from depthsearch.scenarios.keys import KEYS, NUMERIC, SECTION_OF
from depthsearch.scenarios.reference import json_schema

OTHER_UNITS = {
    "pc": "lyr",
    "mag": "mmag",
    "Myr": "Gyr",
    "mas": "arcsec",
    "m": "cm",
    "nm": "um",
    "s-1": "1/h",
    "1/s": "1/min",
    "s": "min",
    "mag arcsec-2": "mag/arcsec2",
    "d": "h",
    "cm/s": "m/s",
    "yr": "d",
    "deg": "rad",
    "K": "mK",
    "au": "km",
    "solMass": "kg",
    "earthRad": "jupiterRad",
    "jupiterMass": "earthMass",
}


@pytest.mark.parametrize("key", [name for name, key in KEYS.items() if key.unit])
def test_every_key_with_a_unit_takes_text_in_a_file_and_in_python(key, write):
    unit = KEYS[key].unit

    def as_text(number):
        if unit not in OTHER_UNITS:  # λ/D, which converts to nothing else
            return f"{number} {unit}"
        other = OTHER_UNITS[unit]
        return f"{float(units.Quantity(number, unit).to_value(other))!r} {other}"

    value, text = (3, as_text(3)) if key in NUMERIC else ((3, 7), [as_text(3), as_text(7)])
    data = {SECTION_OF[key]: {key: text}}
    (from_file,) = load_scenarios(write("study.yaml", yaml.safe_dump(data)))
    assert from_file[key] == Scenario(**{key: text})[key] == value
    jsonschema.validate(data, json.loads(json_schema()))


def test_units_work_wherever_a_key_has_a_value(write):
    write("designs.csv", "design,overhead_days\nQuick,36 min\nSlow,0.5\n")
    study = """
        stars: {subsample: {distance_pc: [0 pc, 0.01 kpc]}}
        instrument: {coronagraph: {contrast: 1e-9, iwa_mas: 0.1 arcsec, core_area_lod2: 2 lod2}}
        planets: {regions: [{name: 2 big ones, radius_earth: [6, 1 Rjup]}]}
        uncertain: {diameter_m: {sigma: 10 cm}}
        search:
          vary: {max_days_per_target: [6 h, 2 days]}
          cost: {max_days_per_target: {at: 12 hours, cost: 1}}
        sweep:
          total_days: {from: 24 h, to: 72h, steps: 3}
          wavelength_nm: [0.55 um, 7000 Angstrom]
          team: {A: {mission_years: 730.5 d}}
          design: designs.csv
    """
    sweep = load_sweep([write("study.yaml", study)])
    assert sweep.base["subsample"].distance_pc == (0, 10)
    assert (sweep.base["coronagraph"].iwa_mas, sweep.base["coronagraph"].core_area_lod2) == (100, 2)
    assert sweep.base["regions"][0].name == "2 big ones"
    assert sweep.base["regions"][0].radius_earth == pytest.approx((6, 11.209), rel=1e-4)
    assert sweep.base["uncertain"].root["diameter_m"].sigma == 0.1
    assert sweep.search.vary["max_days_per_target"] == (0.25, 2)
    assert sweep.search.cost["max_days_per_target"].at == 0.5
    assert sweep.values("total_days") == (1, 2, 3)
    assert sweep.values("wavelength_nm") == (550, 700)
    assert sweep.values("mission_years") == (2,)
    assert sweep.values("overhead_days") == (0.025, 0.5)


@pytest.mark.parametrize("text", ["60 m", "60 hoursish", "1 h 30 min", "2 log(d)", "1 000"])
def test_a_unit_that_does_not_convert_is_refused(text):
    with pytest.raises(InputError, match=r"total_days: expected a value in d, or in a unit"):
        Scenario(total_days=text)


def test_a_file_whose_name_starts_with_a_number_is_still_a_file(write, tmp_path):
    (scenario,) = load_scenarios(write("a.yaml", "instrument: {extra_noise: 2 bands.csv}"))
    assert scenario["extra_noise"] == str(tmp_path.resolve() / "2 bands.csv")


def test_a_planet_takes_units():
    planet = {"flux_ratio": 1e-9, "separation_arcsec": "150 mas"}
    times = exposure_time(preset="hwo", star="tau Ceti", planet=planet)
    assert times.separation_arcsec["image"] == 0.15
