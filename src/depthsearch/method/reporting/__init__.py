"""What the tables, figures and page all need to say about the method's results.

Start with `yields`, which reads each scenario's headline count and its probability of reaching the
goal. `counted` says which planets that count includes, `columns` names the columns of regions and
further spectra, and `coronagraphs` picks the coronagraphs to draw.
"""
