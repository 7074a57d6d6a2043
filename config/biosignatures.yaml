# What aperture finds water and oxygen on 25 exo-Earths, and how much smaller can it be if radial
# velocities have found them first? docs/biosignatures.md walks through the answer.
preset: hwo # whose first spectrum is for water, at 1000 nm
goal: 25
survey:
  min_visits: 1
  min_detections: 3 # for an orbit
spectra:
  further_spectra:
    - {name: oxygen, wavelength_nm: 836, resolution: 140, snr: 10, throughput: 0.1976}
sweep:
  diameter_m: [7, 8, 9, 10]
  search:
    Blind: {}
    With velocities: {precursor_cm_per_s: 3}
