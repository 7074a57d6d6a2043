"""The rest of the paper: its densities as data, and three checks of the method."""
