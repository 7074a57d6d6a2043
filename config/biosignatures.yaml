# What aperture finds water and oxygen on 25 exo-Earths? What does each further spectrum cost, and
# how much do radial velocities help? docs/biosignatures.md walks through the answer.
preset: hwo # whose first spectrum is for water, at 1000 nm
goal: 25
survey:
  min_visits: 1
  min_detections: 3 # for an orbit
spectra:
  optics_temperature_k: 270 # warm mirrors glow in the band of CO₂
planets:
  regions: [exo_earth, kopparapu] # other classes of planet, which are found on the way
sweep:
  diameter_m: [8, 9]
  gases:
    Water and O₂:
      further_spectra:
        - &oxygen {name: oxygen, wavelength_nm: 836, resolution: 140, snr: 10, throughput: 0.1976}
    Water: {}
    Water, O₂ and CO₂:
      further_spectra:
        - *oxygen
        - {name: carbon dioxide, wavelength_nm: 1600, resolution: 70, snr: 20, throughput: 0.4156}
  search:
    Blind: {}
    With velocities: {precursor_cm_per_s: 3}
