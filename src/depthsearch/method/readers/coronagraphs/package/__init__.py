"""Yield input packages: a coronagraph as FITS images, in the standard of Stark and Krist."""
