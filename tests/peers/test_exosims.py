"""Cross-checks against EXOSIMS. docs/validation.md explains what differs."""

import socket
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from astropy import units as u

from benchmarks import exosims
from depthsearch import Scenario
from tests.helpers import given

pytestmark = pytest.mark.peers


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    def refuse(*_, **__):
        raise AssertionError("this test must not use the network")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)


@pytest.mark.parametrize("phase", ["lambert", "quasi_lambert"])
def test_completeness_agrees_within_sampling_error(tmp_path, phase):
    size, distance = 4_000_000, np.sort(given().stars.distance)[::50]
    model = exosims.brown_completeness(size, str(tmp_path), phase)
    ours = exosims.our_completeness(distance, phase)
    inner, outer = np.outer(exosims.WORKING_ANGLES, distance)
    error = np.sqrt(ours * (1 - ours) / size)

    separation, delta_mag = model.genplans(size)
    bright = np.sort(separation.to_value(u.AU)[delta_mag < exosims.DELTA_MAG])
    counted = (np.searchsorted(bright, outer) - np.searchsorted(bright, inner)) / size
    assert np.all(np.abs(counted - ours) < 3.5 * error)

    # Its table places each sum over whole rows of Δmag half a row early, and is integrated over
    # separation in only 50 steps. With both undone, it agrees too.
    half_row = (model.ycent[1] - model.ycent[0]) / 2
    as_given = model.comp_calc(inner, outer, np.full(distance.size, exosims.DELTA_MAG))
    edges, limit = (
        np.geomspace(inner, outer, 11),
        np.full(distance.size, exosims.DELTA_MAG - half_row),
    )
    shifted = sum(model.comp_calc(low, high, limit) for low, high in pairwise(edges))
    assert 0.02 < np.median(as_given / ours - 1) < 0.04
    assert np.all(np.abs(shifted - ours) < 3.5 * error)


def test_kepler_like_has_the_same_planets_per_star(tmp_path):
    theirs = exosims.brown_completeness(1000, str(tmp_path)).PlanetPopulation.eta
    ours = given(occurrence="kepler_like", sma_au=[0.1, 30]).occurrence
    assert ours.planets_per_star(["G"]).sum() == pytest.approx(theirs, rel=1e-4)


@pytest.mark.parametrize(("excess", "read"), [(1, 0), (1.41, 2)])
def test_integration_times_agree_for_the_same_photons(tmp_path, monkeypatch, excess, read):
    import synphot
    from EXOSIMS.OpticalSystem.Nemati import Nemati

    # EXOSIMS would download Vega's spectrum. Both sides get one flat spectrum, 10^4.01 per nm.
    flat = synphot.SourceSpectrum(
        synphot.models.ConstFlux1D, amplitude=10**3.01 * synphot.units.PHOTLAM
    )
    monkeypatch.setattr(synphot.SourceSpectrum, "from_vega", lambda: flat)
    keys = {
        "contrast": 1e-9,
        "core_throughput": 0.02,
        "core_area_lod2": 0.9,
        "occulter_transmission": 0.2,
    }
    scenario = Scenario().replace(
        excess_noise_factor=excess,
        read_noise=read,
        post_processing=10,
        iwa_lod=3,
        owa_lod=9,
        **keys,
    )
    instrument, stars = given(scenario).instrument, given(scenario).stars
    ours = instrument.integration_days(stars, 6, 1e-9)

    area = 0.9 * instrument.lod_arcsec**2
    camera = {
        "name": "imager",
        "QE": 0.91,
        "optics": 0.633,
        "idark": 9e-5,
        "CIC": 3e-3,
        "texp": 1000,
        "PCeff": 1,
    }
    camera |= {"sread": read**2, "ENF": excess, "pixelScale": np.sqrt(area / 14.3), "lenslSamp": 1}
    mask = {"name": "mask", "lam": 550, "BW": 0.1, "optics": 1, "IWA": 0.1, "OWA": 1}
    mask |= {"occ_trans": 0.2, "core_thruput": 0.02, "core_contrast": 1e-9, "core_area": area}
    optics = Nemati(
        cachedir=str(tmp_path),
        pupilDiam=2.4,
        obscurFac=0,
        ref_Time=0,
        verbose=False,
        scienceInstruments=[camera],
        starlightSuppressionSystems=[mask],
    )
    mode = optics.observingModes[0]
    # Its band is sampled every 0.1 nm with both ends in, so it is 55.1 nm wide, not 55.
    assert mode["F0"].to_value("ph/(cm2 s)") == pytest.approx(10**4.01 * 55.1, rel=1e-4)
    mode["F0"] = 10**4.01 * 55 * u.Unit("ph/(cm2 s)")
    gain = SimpleNamespace(ppFact=lambda _: 0.1, ppFact_char=lambda _: 0.1)
    catalogue = SimpleNamespace(
        PostProcessing=gain, starFlux=lambda rows, _: mode["F0"] * 10 ** (-0.4 * stars.v_mag[rows])
    )
    sky = (
        np.full(len(stars), 10**-9.2) / u.arcsec**2,
        np.full(len(stars), 10**-8.8) * mode["F0"] / u.arcsec**2,
    )

    def theirs(detection):
        # Only outside its detection mode does EXOSIMS count the planet's own shot noise.
        arguments = (np.arange(len(stars)), *sky, 22.5, np.full(len(stars), 0.3) * u.arcsec)
        return optics.calc_intTime(
            catalogue, *arguments, mode | {"detectionMode": detection}
        ).to_value(u.day)

    np.testing.assert_allclose(theirs(False), ours, rtol=1e-6)
    assert np.all(theirs(True) < ours)
