import pytest

from depthsearch import InputError, Scenario, known_planets
from depthsearch.inputs.known_planets import read_known_planets
from tests.known_planets import TRIAL, archive


@pytest.fixture
def read(write):
    return lambda text: read_known_planets(TRIAL.replace(known_planets=write("known.csv", text)))


def test_old_headings_and_the_archives_comments_change_nothing(read):
    new = archive({"pl_orbpererr1": 3, "pl_orbpererr2": -5})
    old = new.replace("hostname", "pl_hostname").replace("sy_", "st_").replace("vmag", "vj")
    old = "# This file was produced by the NASA Exoplanet Archive\n#\n" + old.replace("bmag", "bj")
    (planet,), (same,) = read(new).planets, read(old).planets
    assert repr(planet) == repr(same) and planet.period == (1440, 4)


def test_of_several_rows_the_default_one_is_taken(read):
    rows = [{"default_flag": 0, "pl_orbper": 100}, {"default_flag": 1}, {"default_flag": 0}]
    (planet,) = read(archive(*rows)).planets
    assert planet.period.value == 1440


def test_limits_and_placeholders_count_as_missing(read):
    (planet,) = read(archive({"pl_orbeccen": 0.3, "pl_orbeccenlim": 1, "pl_orbincl": 90})).planets
    assert not planet.eccentricity.is_known and not planet.inclination.is_known


def test_one_note_counts_the_dropped_planets_by_cause(read):
    found = read(
        archive(
            {},
            {"pl_name": "A c", "pl_orbper": None},
            {"pl_name": "A d", "pl_bmassj": None},
            {"pl_name": "B b", "hostname": "B", "sy_vmag": None},
        )
    )
    (note,) = (note for note in found.notes if "dropped" in note)
    assert "kept 1 of 4 planets; dropped 1 without a period (A c); 1 without a mass (A d)" in note
    assert "1 with a host without a V magnitude (B b)" in note


@pytest.mark.parametrize(
    ("planet", "keys", "message"),
    [
        ({"pl_orbeccen": 1.2}, {}, "known.csv.*bound orbit"),
        ({"pl_bmassj": None}, {}, "known.csv.*no usable planet.*without a mass"),
        ({}, {"sun_angle_deg": [126, 54]}, "sun_angle_deg: give the lower end first"),
        ({}, {"start_date": "31/01/27"}, "start_date: '31/01/27' is not a date"),
        ({}, {"start_date": "2027-02-30"}, "start_date.*is not a date"),
        ({}, {"mission_years": None}, "mission_years"),
        ({}, {"mission_years": 1e4, "date_step_days": 1}, "2,000,000 planets × dates"),
        ({}, {"limits": "limits.csv"}, "needs an instrument"),
    ],
)
def test_bad_input_is_named(write, planet, keys, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        known_planets(TRIAL, known_planets=write("known.csv", archive(planet)), **keys)


def test_the_function_needs_a_file():
    with pytest.raises(InputError, match="give that key a file"):
        known_planets(Scenario())
