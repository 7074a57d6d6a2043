"""A small study of each kind, and for every key another value that it could feel."""

import shutil
from typing import Literal, get_args, get_origin

import numpy as np

from depthsearch import Scenario
from depthsearch.scenarios.keys import KEYS, NUMERIC, SECTION_OF, SECTIONS
from tests.conftest import ROOT
from tests.packages import write_package

_STARS = """\
name,distance_pc,V,B-V,spectral_type,luminosity_lsun,ra,dec,wds_sep,wds_deltamag,band_mag,age_myr
A,4,3,0.7,G2V,0.9,10,20,,,3,20
B,6,4,0.9,K1V,0.4,100,-5,,,4,30
C,9,3.5,0.4,F5IV,3,200,50,,,3,50
D,3.5,2.9,0.8,G8V,0.6,300,-60,3,1,4,40
E,7,4.6,0.8,G9V,0.6,30,-10,,,4,25
"""
_FILES = {
    "stars.csv": _STARS,
    "other_stars.csv": _STARS.replace("A,4,", "A,4.5,"),
    "lod.csv": "r_lod,contrast\n3,2e-9\n9,1e-9\n",
    "arcsec.csv": "sep_arcsec,contrast\n0.1,2e-9\n0.9,1e-9\n",
    "infrared.csv": "sep_arcsec,contrast\n0.1,1e-3\n3,1e-6\n",
    "discs.csv": "name,distance_pc,V,spectral_type,luminosity_lsun,band_mag,age_myr,age_err_myr,"
    "dist_err_pc,A_V,inclination_deg,node_deg,mass_msun,wds_sep\n"
    "A,4,3,G2V,0.9,3,20,4,0.2,2,60,30,1,\nB,6,4,K1V,0.4,4,30,,,,,,0.8,\nD,5,4,G8V,0.6,4,30,,,,,,1,3\n",
    "known.csv": "pl_name,hostname,ra,dec,sy_dist,sy_vmag,sy_bmag,pl_bmassj,pl_orbper,pl_orbsmax\n"
    "A b,A,10,20,8,3,3.7,1,1033,2\n",
    "dated.csv": "pl_name,hostname,ra,dec,sy_dist,sy_vmag,sy_bmag,pl_bmassj,pl_orbper,"
    "pl_orbsmax,pl_tranmid,pl_orbsmaxerr1,pl_orbsmaxerr2\n"
    "A b,A,10,20,13,3,3.7,1,1033,2,2461400,0.1,-0.1\n",
    "epochs.csv": "r_as,contrast,epoch\n0.1,1e-3,2020\n3,1e-6,2020\n0.2,1e-3,2023\n2,1e-6,2023\n",
    "curves.csv": "sep_arcsec,floor,background_mag,exposure_h\n0.1,1e-4,13,1\n3,1e-6,15,1\n",
    "other_curves.csv": "sep_arcsec,floor,background_mag,exposure_h\n0.3,1e-4,12,1\n2,1e-6,15,1\n",
    "masses.csv": "separation_arcsec,mass_limit_mjup\n0.2,9\n2,1\n",
    "plan.csv": "star,day,integration_days\nA,0,1\nA,99,2\nB,0,1\nD,0,1\n",
    "other_plan.csv": "star,day,integration_days\nA,0,3\n",
    "haze.csv": "phase_angle,phase\n0,1\n90,0.3\n140,0.1\n180,2\n",
    "glint.csv": "sep_lod,wavelength,rate\n0.1,400,1\n99,400,0\n0.1,1000,2\n99,1000,0\n",
    "by_magnitude.csv": "r_lod,v_mag,contrast\n0.1,2,4e-10\n99,2,4e-10\n0.1,5,9e-10\n99,5,9e-10\n",
    "rates.csv": "R_min,R_max,a_min_au,a_max_au,occ\n1,12,0.5,9,0.4\n",
}
_SMALL = {"catalog": "stars.csv", "sma_bins": 12, "radius_bins": 5, "albedo": 0.4}
_TIMED = _SMALL | {"total_days": 6, "read_noise": 0.1, "genetic_generations": 5}
_LAW = {"alpha": -1, "beta": -1, "mass_jupiter": [1, 13], "sma_au": [2, 50], "planets_per_star": 1}
_YOUNG = _SMALL | {"light": "thermal", "mass_bins": 5, "occurrence": _LAW}
_VISITS = {"diameter_m": 4, "spectrum_nm": 600, "spectrum_resolution": 20}
STEP = {"name": "red", "wavelength_nm": 800, "resolution": 20, "snr": 9, "throughput": 0.2}
KINDS = {
    "fixed": _TIMED | {"total_days": 40, "contrast_case": "constant_wa"},
    "reference": _TIMED | {"contrast_case": "constant_contrast_wa", "eccentricity": "beta"},
    "max_metric": _TIMED | {"allocation": "max_metric", "coronagraph": "hwo-vortex"},
    "max_yield": _TIMED | {"allocation": "max_yield", "occurrence": "rates.csv"},
    "published": {"preset": "paper", "sma_bins": 12, "radius_bins": 5, "total_days": 30},
    "mission": _TIMED
    | _VISITS
    | {"allocation": "max_yield", "max_visits": 2, "overhead_days": 0.6},
    "steps": _TIMED
    | _VISITS
    | {
        "allocation": "max_yield",
        "further_spectra": [STEP | {"name": "blue", "wavelength_nm": 500}],
    }
    | {"precursor_cm_per_s": 300, "stellar_dust": "known", "known_exozodis": {"B": 40}},
    "spreads": _TIMED
    | _VISITS
    | {"allocation": "max_yield", "exozodi_levels": "hosts", "exozodis": 0, "overhead_days": 0.6},
    "package": _TIMED | {"allocation": "max_metric", "coronagraph": "airy", "diameter_m": 4},
    "plan": _TIMED | _VISITS | {"plan": "plan.csv"},
    "flown": _TIMED
    | _VISITS
    | {"allocation": "max_yield", "max_visits": 2, "overhead_days": 0.6, "min_detections": 2}
    | {"simulated_missions": 200, "zodi": "by_date", "sun_angle_deg": [30, 150], "total_days": 12}
    | {"mission_years": 2, "occurrence_factor": 10},
    "scheduled": _TIMED
    | {"allocation": "max_yield", "schedule": True, "zodi": "by_date", "sun_angle_deg": [30, 70]}
    | {"known_planets": "dated.csv", "known_planet_days": 3, "date_step_days": 30}
    | {"mission_years": 1.3},
    "finished": _SMALL | {"limits": "arcsec.csv"},
    "finished in lod": _SMALL | {"limits": "lod.csv", "include": ["A", "B"]},
    "young": _YOUNG | {"limits": "infrared.csv", "evolution": "toy_hot.csv", "band": "H"},
    "epochs": _YOUNG
    | {
        "limits": "epochs.csv",
        "catalog": "discs.csv",
        "evolution": "toy_hot.csv",
        "band": "H",
        "orbital_motion": True,
    },
    "map": _SMALL
    | {"limits": {"path": "map.npy", "pixel_scale_mas": 90, "sigma": 1}, "catalog": "discs.csv"},
    "masses": _YOUNG | {"limits": "masses.csv"},
    "proposal": _YOUNG
    | {"contrast_curves": "curves.csv", "evolution": "toy_hot.csv", "band": "H"}
    | {"allocation": "max_yield", "total_days": 1.5, "overhead_days": 0.1},
}
_OTHERS = {
    "catalog": ["other_stars.csv"],
    "uncertain": [{"occurrence_factor": {"sigma_ln": 0.5}}],
    "spectral_types": [["K"]],
    "luminosity_classes": [["IV"]],
    "exclude_binaries": [False],
    "max_distance_pc": [4.6],
    "max_v_mag": [3.2],
    "companions": ["stray_light"],
    "stellar_diameters": ["resolved"],
    "core_radius_lod": [0.7],
    "contrast_floor": [5e-9],
    "noise_floor_dmag": [21],
    "contrast_stability": [1e-10],
    "photon_counting": [True],
    "reference_v_mag": [3],
    "known_planets": ["known.csv", None],
    "start_date": ["2028-03-01"],
    "sun_angle_deg": [[80, 100]],
    "observing_windows": [[["2027-01-05", "2027-01-08"], ["2028-03-04", "2028-09-01"]]],
    "blocked_windows": [[["2026-12-01", "2028-04-01"]]],
    "simulated_missions": [40, 70],
    "max_follow_ups": [0],
    "follow_up_orbits": [3],
    "min_orbit_span": [0.8],
    "known_planet_days": [4, 2],
    "detection_bands": [{"wavelength_nm": [450, 700], "optics_throughput": [0.3, 0.5]}],
    "include": [["A"]],
    "exclude": [["A"]],
    "age_myr": [12],
    "coronagraph": ["wfirst-hlc-2016", "hwo-vortex"],
    "iwa_lod": [4],
    "owa_lod": [8],
    "iwa_mas": [200],
    "owa_mas": [250],
    "spectrum_post_processing": [4],
    "contrast": [4e-10, "by_magnitude.csv"],
    "extra_noise": [0.5, "glint.csv"],
    "core_throughput": [0.1],
    "core_area_lod2": [2],
    "occulter_transmission": [0.9],
    "obscuration": [0.3],
    "wavelength_nm": [700],
    "excess_noise_factor": [2],
    "fluxes": ["photometry"],
    "zodi": ["by_latitude"],
    "exozodi": ["irradiated"],
    "background_factor": [2],
    "method": ["published", "corrected"],
    "contrast_case": ["constant_wa", "constant_contrast_wa"],
    "max_days_per_target": [0.2],
    "overhead_factor": [2],
    "allocation": ["max_metric", "max_yield"],
    "yield_region": ["cold_jovian"],
    "min_visits": [3],
    "max_visits": [2, 1],
    "mission_years": [0.05],
    "plan": ["other_plan.csv"],
    "solver": ["genetic"],
    "seed": [3],
    "subsample": [{"distance_pc": [0, 5]}],
    "errors": [["age", "distance"]],
    "extinction_ratio": [0.2],
    "orbital_motion": [True, False],
    "inclination": ["catalog", "isotropic"],
    "bands": [{"H": "K"}],
    "replan": [False],
    "albedo_range": [[0.1, 0.6]],
    "exozodi_levels": ["hosts", {"values": [1, 90]}],
    "known_exozodis": [{"A": 200}],
    "detection": ["exact"],
    "limits": ["lod.csv", "arcsec.csv"],
    "contrast_curves": ["other_curves.csv"],
    "detected": [2],
    "spectrum_nm": [700],
    "further_spectra": [[STEP]],
    "spectra_needed": [1],
    "optics_temperature_k": [900],
    "min_detections": [3],
    "precursor_cm_per_s": [30],
    "spectrum_throughput": [0.2],
    "spectrum_pixels": [90],
    "spectrum_max_days": [0.01],
    "light": ["thermal", "reflected"],
    "evolution": ["toy_cold.csv"],
    "band": ["K"],
    "phase_function": ["lambert", "haze.csv"],
    "eccentricity": ["rayleigh"],
    "beta_shape": [[2, 2]],
    "occurrence": ["sag13"],
    "host_mass_sun": [0.5],
    "regions": [[{"name": "near", "sma_au": [1, 4]}]],
    "sma_au": [[0.5, 60]],
    "sma_scaling": ["luminosity"],
    "radius_earth": [[2, 9]],
    "mass_jupiter": [[1, 20]],
}


def study_files(folder):
    for name, text in _FILES.items():
        (folder / name).write_text(text)
    write_package(folder / "airy")
    np.save(folder / "map.npy", np.tri(21) * 4e-10)
    for name in ("toy_hot.csv", "toy_cold.csv"):
        shutil.copy(ROOT / "config" / "young_stars" / name, folder)


def changes(base):
    """For every key, a value that is neither the scenario's own nor, if it can be, the default."""

    def other(key):
        if key not in _OTHERS:
            return _declared_other(key, base[key])
        return next(v for v in _OTHERS[key] if Scenario().replace(**{key: v})[key] != base[key])

    return {key: other(key) for key in KEYS}


def _declared_other(key, value):
    """So that a new flag, choice or number is tried without being listed."""
    annotation = SECTIONS[SECTION_OF[key]].model_fields[key].annotation
    if annotation is bool:
        return not value
    if get_origin(annotation) is Literal:
        return next(choice for choice in get_args(annotation) if choice != value)
    assert key in NUMERIC, f"give {key} a value to try in _OTHERS"
    other = 0.7 * (value or 0) + 0.1
    return round(other) if NUMERIC[key] is int else other
