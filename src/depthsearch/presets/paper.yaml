# WFIRST, computed as the authors' code did. It gives the paper's table; use `wfirst` for science.
preset: wfirst
survey:
  method: published
  solver: cbc
