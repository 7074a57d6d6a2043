"""Open a run's page in a browser, and read it."""


def visit(browser, path, width=1280, address="", **options):
    """The opened page, and a list that gathers its errors, dialogues and requests."""
    page = browser.new_page(viewport={"width": width, "height": 800}, **options)
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialogue: faults.append(dialogue))
    page.on("request", lambda r: r.url.startswith(("file:", "data:", "blob:")) or faults.append(r))
    page.goto(path.as_uri() + address)
    page.wait_for_selector("body[data-ready]")
    return page, faults


def cells(page, table):
    """Each cell's own text, without any explanation under it."""
    texts = "rows => rows.map(r => [...r.cells].map(c => c.firstChild?.textContent ?? ''))"
    return page.eval_on_selector_all(f"#{table} tbody tr", texts)


def column(page, table, title):
    titles = page.locator(f"#{table} thead th").all_text_contents()
    return [row[titles.index(title)] for row in cells(page, table)]
