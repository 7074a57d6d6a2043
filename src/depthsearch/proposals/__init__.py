"""Plan an infrared survey of young stars: which stars, how long on each, and what it would show.

A plan turns the key `contrast_curves` into a detection limit for each target. From there it is
scored exactly as a finished survey is, by the capability `surveys`.

Start reading at `plan`, which shares out the time. It takes each star's yield against exposure from
`yields`, and that takes the limits from `curves`. `readers` reads the files, and `study` plugs the
plan into the method's stages. `exposure` answers for one star. See docs/proposals.md.
"""
