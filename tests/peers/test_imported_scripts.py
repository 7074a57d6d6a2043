"""A translated script gives EXOSIMS' own exposure times, for the same photons."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from astropy import units as u

from depthsearch import exposure_time, load_scenarios
from depthsearch.cli import main
from tests.helpers import given
from tests.importers.test_exosims import script

pytestmark = pytest.mark.peers
STAR = "47 UMa"


def optics_of(path, folder, monkeypatch):
    import synphot
    from EXOSIMS.OpticalSystem.Nemati import Nemati
    from EXOSIMS.Prototypes.OpticalSystem import OpticalSystem
    from EXOSIMS.Prototypes.PostProcessing import PostProcessing

    flat = synphot.SourceSpectrum(synphot.models.ConstFlux1D, amplitude=1 * synphot.units.PHOTLAM)
    monkeypatch.setattr(synphot.SourceSpectrum, "from_vega", lambda: flat)
    monkeypatch.chdir(path.parent)
    specs = json.loads(path.read_text("utf-8")) | {"cachedir": str(folder), "verbose": False}
    specs |= {"texp_flag": False, "binaryleakfilepath": None}
    kind = Nemati if specs["modules"]["OpticalSystem"].strip() else OpticalSystem
    processing = PostProcessing(**specs | {"modules": {"BackgroundSources": " "}})
    return kind(**specs), processing


def their_days(optics, processing, mode, instrument, stars, planet):
    """With our fluxes of the star and the dust, so that only the optics are compared."""
    band = u.Unit("ph/(cm2 s)") * mode["deltaLam"].to_value(u.nm) / instrument.collecting
    mode = mode | {"F0": instrument.zero_point * band}
    catalogue = SimpleNamespace(
        PostProcessing=processing,
        starFlux=lambda *_: instrument.starlight(stars)[0] * band,
        diameter=np.zeros(1) * u.arcsec,
    )
    zodi, exozodi = (
        np.array([10 ** (-0.4 * mag)]) / u.arcsec**2
        for mag in (instrument.zodi_mag_arcsec2, instrument.exozodi_mag_arcsec2)
    )
    exozodi = exozodi * instrument.exozodis
    delta_mag = np.array([-2.5 * np.log10(planet["flux_ratio"])])
    angle = np.array([planet["separation_arcsec"]]) * u.arcsec
    arguments = (np.array([0]), zodi, exozodi * mode["F0"], delta_mag, angle, mode)
    if type(optics).__name__ == "Nemati":
        return optics.calc_intTime(catalogue, *arguments).to_value(u.day).item()
    planet, background, floor = optics.Cp_Cb_Csp(catalogue, *arguments)  # it has no times
    snr = mode["SNR"]
    return (snr**2 * background / (planet**2 - (snr * floor) ** 2)).to_value(u.day).item()


@pytest.mark.parametrize(
    "name",
    [
        "ours",
        "01_all_defaults",
        "03_EarthTwin_Coronagraph_GarrettComp",
        "template_nemati",
        "sampleScript_coron",
        "eac1/Example_EXOSIMS",
    ],
)
def test_exposure_times(request, name, tmp_path, monkeypatch):
    if name == "ours":
        (source := tmp_path / "script.json").write_text(script())
    else:
        source = request.getfixturevalue("inputs") / f"exosims/{name}.json"
    main(["init", str(tmp_path / "study.yaml"), "--from", str(source)])
    (scenario,) = load_scenarios(tmp_path / "study.yaml")
    ours = given(scenario, include=[STAR], exclude=None)
    optics, processing = optics_of(source, tmp_path, monkeypatch)
    (mode,) = (mode for mode in optics.observingModes if mode["detectionMode"])
    imager = ours.instrument
    ends = [mode[end].to_value(u.arcsec) for end in ("IWA", "OWA")]
    assert imager.separation[[0, -1]] == pytest.approx(ends, rel=1e-6)

    for angle in np.geomspace(*ends, 6)[1:-1]:
        row = imager.coronagraph.at(angle / imager.lod_arcsec)
        rates = imager.count_rates(ours.stars, row)
        faintest = imager.snr * (rates.floor / rates.star).item()
        planet = {"flux_ratio": 3 * faintest, "separation_arcsec": angle}
        theirs = their_days(optics, processing, mode, imager, ours.stars, planet)

        # EXOSIMS leaves the planet's own shot noise out of a detection.
        signal = rates.star * planet["flux_ratio"]
        seconds = imager.snr**2 * rates.background / (signal**2 - (imager.snr * rates.floor) ** 2)
        assert seconds.item() / 86_400 == pytest.approx(theirs, rel=1e-3)
        assert exposure_time(scenario, STAR, planet).integration_days["image"] > theirs


@pytest.mark.parametrize("name", ["ours", "ours without ppFact_char", "sampleScript_coron"])
def test_spectra(request, name, tmp_path, monkeypatch):
    """EXOSIMS counts a planet's own shot noise in a spectrum, so these times are equal."""
    if name.startswith("ours"):
        top = {"ppFact_char": ...} if "without" in name else {}
        (source := tmp_path / "script.json").write_text(script(top))
    else:
        theirs = json.loads(
            (request.getfixturevalue("inputs") / f"exosims/{name}.json").read_text()
        )
        for mode in theirs["observingModes"]:  # a study has one coronagraph, as the importer warns
            mode["systName"] = theirs["starlightSuppressionSystems"][0]["name"]
        (source := tmp_path / "script.json").write_text(json.dumps(theirs))
    main(["init", str(tmp_path / "study.yaml"), "--from", str(source)])
    (scenario,) = load_scenarios(tmp_path / "study.yaml")
    ours = given(scenario, include=[STAR], exclude=None)
    optics, processing = optics_of(source, tmp_path, monkeypatch)
    mode = next(mode for mode in optics.observingModes if "spec" in mode["inst"]["name"])
    spectrograph = ours.spectra.instrument
    ends = [mode[end].to_value(u.arcsec) for end in ("IWA", "OWA")]
    assert spectrograph.separation[[0, -1]] == pytest.approx(ends, rel=1e-6)

    for angle in np.geomspace(*ends, 5)[1:-1]:
        row = spectrograph.coronagraph.at(angle / spectrograph.lod_arcsec)
        rates = spectrograph.count_rates(ours.stars, row)
        faintest = spectrograph.snr * (rates.floor / rates.star).item()
        for flux_ratio in (1.5 * faintest, 100 * faintest):  # in the second, its own noise leads
            planet = {"flux_ratio": flux_ratio, "separation_arcsec": angle}
            theirs = their_days(optics, processing, mode, spectrograph, ours.stars, planet)
            days = exposure_time(scenario, STAR, planet).integration_days["spectrum"]
            assert days == pytest.approx(theirs, rel=1e-3)


@pytest.mark.parametrize("top", [{}, {"IWA": 0.15, "OWA": 0.5}])
@pytest.mark.parametrize("light", [1e-12, "curves.csv"])
def test_working_angles_of_mixed_curves_and_constants(top, light, tmp_path, monkeypatch):
    # It has three rows, since EXOSIMS reads a table of two rows and two columns sideways.
    table = "r_as,core_thruput,core_mean_intensity\n0.05,0.1,1e-12\n0.3,0.2,1e-12\n0.8,0.2,1e-12\n"
    (tmp_path / "curves.csv").write_text(table)
    system = {"IWA": ..., "OWA": ..., "core_thruput": "curves.csv", "core_mean_intensity": light}
    (source := tmp_path / "script.json").write_text(script(top, system))
    main(["init", str(tmp_path / "study.yaml"), "--from", str(source)])
    (scenario,) = load_scenarios(tmp_path / "study.yaml")
    optics, _ = optics_of(source, tmp_path, monkeypatch)
    (mode,) = (mode for mode in optics.observingModes if mode["detectionMode"])
    ends = [mode[end].to_value(u.arcsec) for end in ("IWA", "OWA")]
    assert given(scenario).instrument.separation[[0, -1]] == pytest.approx(ends, rel=1e-6)
