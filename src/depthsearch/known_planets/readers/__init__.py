"""Known planets and their hosts, from the Exoplanet Archive, exoplanet.eu or a paper."""
