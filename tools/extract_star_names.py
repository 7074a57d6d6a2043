"""Rebuild src/depthsearch/data/star_names.csv: the names that people use for ExoCat's stars.

It takes two CSV exports of the NASA Exoplanet Archive, ExoCat-1 and the ExEP list of stars for the
Habitable Worlds Observatory. Run: python tools/extract_star_names.py EXOCAT.csv EXEP.csv
"""

import sys
from pathlib import Path

import pandas as pd

DATA = Path(__file__).parents[1] / "src/depthsearch/data"


def read(path: str | Path) -> pd.DataFrame:
    lines = Path(path).read_text(encoding="utf-8-sig").splitlines()
    top = next(at for at, line in enumerate(lines) if not line.lstrip('"').startswith("#"))
    return pd.read_csv(path, skiprows=top, dtype=str, keep_default_na=False)


def main(exocat_path: str, exep_path: str) -> None:
    ours, exocat, exep = read(DATA / "exocat.csv"), read(exocat_path), read(exep_path)
    # The lists disagree on which star of a pair is A, but not on HD numbers.
    labels = ours.hip_name.where(ours.hip_name != "", ours.gj_name)
    by_hd = dict(zip(ours.hd_name.str.removesuffix(" A"), labels, strict=True))
    pairs = []
    for table, column in ((exocat, "star_name"), (exep, "constellation")):
        is_named = table[column].ne("") & ~table[column].str.match("HIP|HD|GJ")
        for _, star in table[is_named].iterrows():
            label = by_hd.get(star.hd_name.removesuffix(" A")) if star.hd_name else star.hip_name
            pairs.append((label, star[column]))
    names = pd.DataFrame(pairs, columns=["star", "name"]).drop_duplicates()
    table = names[names.star.isin(labels)].to_csv(index=False)
    credit = "# From ExoCat-1 and the ExEP star list. See README.md in this folder.\n"
    (DATA / "star_names.csv").write_text(credit + table, encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
