"""The results page, index.html, on which a sweep can be explored offline.

Start with `build`, which fills the template page.html. `sections` prepares the data for the menus
and for the summary's own sections. In the browser, view.js runs first and shows the answer;
page.js, plots.js and curves.js are shared by the sections, each of which has a template and a
script of its own name.
"""
