"""The settings of the manual's site, which `make docs` builds into docs/_build."""

import os
from pathlib import Path

from depthsearch import __version__

project = "depthsearch"
author = "The depthsearch developers"
release = __version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
]
exclude_patterns = ["_build"]

# The pages are Markdown as GitHub reads it, with its anchors and its dollar signs for equations.
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4

# The tutorials run during the build, each in an empty folder. A failure is a warning,
# which fails the build.
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_timeout = 240
nb_execution_show_tb = True
nb_merge_streams = True
nb_output_stderr = "warn"
os.environ["PYTHONSTARTUP"] = str(Path(__file__).with_name("tutorials") / "startup.py")

# Docstrings give the types themselves, and put `keys` in single backquotes.
autodoc_typehints = "none"
default_role = "literal"
napoleon_use_rtype = False
toc_object_entries = False

html_theme = "furo"
html_title = f"depthsearch {release}"
html_show_copyright = False
html_static_path = ["_static"]
html_css_files = ["manual.css"]
copybutton_exclude = ".linenos, .gp, .go"
