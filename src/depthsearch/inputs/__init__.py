"""Files and settings, turned into model values. `scenario.Inputs` is the way in."""
