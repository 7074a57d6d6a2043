"""The method's sections of the results page: maps, targets and coronagraphs.

`sections` prepares the data of all three. Each section also has an HTML template and a script of
its own name, which draw that data in the browser.
"""
