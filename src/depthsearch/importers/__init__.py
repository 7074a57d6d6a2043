"""Translate an AYO input file or an EXOSIMS script into a configuration.

This is `depthsearch init --from`. Start with `study.py`, which chooses the translator and writes
the files. `ayo.py` and `exosims.py` fill in a `Translation` (`translation.py`), which records the
source of each value. `ayo_file.py` and `exosims_script.py` read the other tools' files. Each name
that a translator never asks for is named in a warning, unless it is listed as harmless.
docs/importing.md has the tables of keys.
"""
