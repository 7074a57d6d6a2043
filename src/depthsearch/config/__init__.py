"""The configuration: its keys, their values, sweeps over them, and the file that holds them."""
