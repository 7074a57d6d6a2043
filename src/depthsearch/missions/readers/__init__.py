"""Turn a scenario's keys and files into a mission's visits and spectrographs.

`plan` reads the file of visits that the key `plan` names. `spectra` builds an instrument for each
spectrum that a planet gets. Both are called from `missions.study`, which is the place to start.
"""
