"""Any file as columns with units. Nothing here knows what the columns are for."""
