"""Answers about a single star, for `exposure_time`, `explain` and `depthsearch star`.

`exposure` times one planet of the star, and says what limits that time. `explanation` says what the
survey does with the star: whether a filter removes it, it is passed over, or it is a target. Start
reading at `explanation.explanation`. It takes its numbers from `verdict`, and its wording from
`sentences`. For a proposal, `young_planet` gives the exposure and `proposed` the sentences.
"""
