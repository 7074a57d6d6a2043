"""The depth of search of a finished survey, from the detection limits that it reached.

The limits are curves or maps, of contrast or of mass. Planets shine by reflected light, or around
young stars by their own heat, for which an evolutionary model turns contrast into mass.

Start reading at `study`, which plugs both kinds of survey into the method's stages. `readers` reads
the files into `limits.FinishedSurvey` and `evolution.Evolution`. `selection` turns a survey into a
list of targets, and `mappers` maps its depth with `mass_depth` and `sky_depth`. See docs/surveys.md
and docs/young-stars.md.
"""
