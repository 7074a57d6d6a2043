"""The method of Garrett, Savransky & Macintosh (2017): from stars and an instrument to a yield.

The *depth of search* is the number of stars around which a planet of a given radius and semi-major
axis would be detected. Multiplied by occurrence rates, it gives the expected detections.

With the paper open, look here:

=======  ===================================  ===============================================
Section  Subject                              Start with
=======  ===================================  ===============================================
2        Selection metrics c_g and c_k        `selection.metric`
3        Integration time                     `instruments.photometry`
4        Choosing the target list             `selection.selection.select_for_goal`
5        Depth of search                      `depth.circular_orbits`
6        Convolution with occurrence rates    `convolution.detections.convolve`
=======  ===================================  ===============================================

Section 2's probability densities are in `depthsearch.densities`, and section 4's solvers are in
`depthsearch.numerics.knapsack`. These modules correct the authors' code in places.
`depthsearch.paper` has what is needed only to reproduce the published numbers and figures.

To follow one scenario from end to end, read `stages`, which runs those steps in order, and then
`inputs`, which supplies their arguments. `stars`, `instruments` and `populations` describe the
stars, the telescope and the planets.

The science opens no file and sees no configuration: `keys` declares the settings, `readers` reads
the files, and `results` declares what is stored. `steps` declares the workflow's jobs, and
`reporting`, `tables`, `figures` and `page` present the results.
"""
