"""One visit to each star: the paper's selection, and optimised times."""
