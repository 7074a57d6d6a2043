"""`depthsearch archive`: one zip file from which someone else can rebuild a finished study.

Start reading at `study`, which assembles the archive. `inputs` gives each input file its place
there, and takes the author's paths out of the configuration and the results.
"""
