"""What exists only to rebuild the paper: Garrett, Savransky & Macintosh 2017.

The method itself is in `method/`. Start with `as_published.py`, which holds the rules by which the
authors' code made the printed table; `study.py` runs them as `method: published`. `steps.py`
declares the target `paper`, which adds the densities of section 2 (`density_curves.py`), the
paper's figures, and three checks: the metrics against Monte Carlo completeness (`completeness.py`),
the contrast study (`contrast_study.py`), and the convolution against simulated surveys
(`simulated_surveys.py`). docs/paper.md describes the results.
"""
