#!/usr/bin/env bash
# Pin the dependencies of pyproject.toml in envs/. Needs uv; pass --upgrade to take newer versions.
# constraints.txt pins every extra. requirements.txt and environment.yaml hold what a run needs.
set -euo pipefail
cd "$(dirname "$0")/.."
pin() {
  uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --fork-strategy fewest \
    --no-header --no-annotate "$@"
}
pin --extra dev --extra slurm --extra benchmark --extra docs -o envs/constraints.txt "$@"
rm -f envs/requirements.txt
pin -c envs/constraints.txt -o envs/requirements.txt
{
  echo "# For Snakemake's --sdm conda. Written by tools/pin_requirements.sh."
  printf 'channels: [conda-forge]\ndependencies:\n  - python=3.11\n  - pip\n  - pip:\n'
  sed 's/.*/      - "&"/' envs/requirements.txt
} > envs/environment.yaml
