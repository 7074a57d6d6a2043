// What the sections share: their data, tables, downloads and the list of sections. Each section's
// own script follows this one, and registers itself in `sections`.
"use strict";

/** The entries of every section, from build_page() in build.py. */
const data = JSON.parse(byId("data").textContent);
/** Whether any scenario counts planets, which needs occurrence rates. */
const hasCounts = data.counts.some((count) => count !== null);
const threeDigits = (value) => String(Number(value.toPrecision(3)));

/** Each section has `prepare()`, which runs once, or `show(scenario)`, or both. */
const sections = [];

/** Put rows of texts into a table. The first `textColumns` columns are aligned left. */
function fillTable(id, rows, textColumns) {
  const body = byId(id).tBodies[0];
  body.replaceChildren();
  for (const cells of rows) {
    const row = addElement(body, "tr");
    cells.forEach((cell, index) => addElement(row, "td", cell, index < textColumns ? "text" : ""));
  }
}

/** Save the page's own copy of a table, so that the link works away from its folder. */
async function download(event) {
  const name = event.currentTarget.getAttribute("href");
  if (!data.tables[name]) return;
  event.preventDefault();
  const packed = new Blob([
    Uint8Array.from(atob(data.tables[name]), (letter) => letter.charCodeAt(0)),
  ]);
  const file = await new Response(
    packed.stream().pipeThrough(new DecompressionStream("gzip")),
  ).blob();
  Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(file),
    download: name,
  }).click();
}

/** Scroll to the section that the URL names, leaving room for the sticky menus. */
function goToSection() {
  document.documentElement.style.scrollPaddingTop = `${byId("controls").offsetHeight}px`;
  byId(urlParameters.get("view.section"))?.scrollIntoView();
}

/** Rebuild the links to the visible sections. Each link keeps the reader's other choices. */
function listSections() {
  const list = document.querySelector("nav");
  list.replaceChildren();
  for (const section of document.querySelectorAll("main > section:not([hidden])")) {
    const link = addElement(list, "a", section.querySelector("h2").textContent);
    const choices = { ...Object.fromEntries(urlParameters), "view.section": section.id };
    link.href = `#${new URLSearchParams(choices)}`;
    link.addEventListener("click", (event) => {
      event.preventDefault();
      saveInUrl("view.section", section.id);
      goToSection();
    });
  }
}

/** Prepare every section and draw the chosen scenario. The page's last script calls this. */
function start() {
  for (const link of document.querySelectorAll("a[download]"))
    link.addEventListener("click", download);
  for (const section of sections) section.prepare?.();
  showSections = (scenario) => {
    for (const section of sections) section.show?.(scenario);
    linkFigures();
    listSections();
  };
  show();
  if (performance.getEntriesByType("navigation")[0]?.type === "navigate") goToSection();
  document.body.dataset.ready = Math.round(performance.now()); // milliseconds since it was opened
}
