"""Translate an AYO input file or an EXOSIMS script into a configuration, for `depthsearch init
--from`.

Start with `study.py`, which chooses the translator and writes the files. `ayo.py` and `exosims.py`
fill in a `Translation` (`translation.py`), which records the source of each value. `ayo_file.py`
and `exosims_script.py` read the other tools' files. docs/importing.md has the tables of keys.
"""
