"""A sweep as jobs: what they are, what each is told, and the checks before any starts."""
