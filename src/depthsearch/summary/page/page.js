// What the sections share: their data, tables, downloads and the list of sections. Each section's
// own script follows this one, and registers itself in `sections`.
"use strict";

/** The entries of every section, from build_page() in build.py. */
const data = JSON.parse(byId("data").textContent);
/** Whether any scenario counts planets, which needs occurrence rates. */
const hasCounts = data.counts.some((count) => count !== null);
const threeDigits = (value) => String(Number(value.toPrecision(3)));
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
/** What the plan's numbers are called. Beside scheduled or simulated ones, they must say so. */
const plannedWord = data.hasCalendar ? "Planned" : "Expected";

/**
 * Each section has any of `prepare()`, which runs once; `show(scenario)`; and
 * `showSearch(scenario)`, which runs when the reader searches for a star.
 */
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

/** Scroll to the section that the URL names, and make the Tab key go on from there. */
function goToSection() {
  const section = byId(urlParameters.get("view.section"));
  if (!section) return;
  section.tabIndex = -1;
  section.focus({ preventScroll: true });
  section.scrollIntoView();
}

/** Add a link to a section. It keeps the reader's other choices, and Back returns from it. */
function addSectionLink(parent, text, id) {
  const link = addElement(parent, "a", text);
  const address = () =>
    `#${new URLSearchParams({ ...Object.fromEntries(urlParameters), "view.section": id })}`;
  link.href = address();
  link.addEventListener("click", (event) => {
    event.preventDefault();
    if (location.hash !== address()) history.pushState(null, "", address());
    urlParameters.set("view.section", id);
    goToSection();
  });
}

/** Rebuild the links to the visible sections. */
function listSections() {
  const list = document.querySelector("nav");
  list.replaceChildren();
  for (const section of document.querySelectorAll("#overview ~ section:not([hidden])"))
    addSectionLink(list, section.querySelector("h2").textContent, section.id);
}

/** List the notes that concern a scenario, and point to its warnings from the first screen. */
function showNotes(scenario) {
  const own = data.notes.filter(([, , scenarios]) => !scenarios || scenarios.includes(scenario));
  const isReading = ([, level]) => level === "reading";
  const fill = (id, notes, ifNone) => {
    byId(id).replaceChildren();
    for (const [text] of notes.length ? notes : [[ifNone]]) addElement(byId(id), "li", text);
  };
  const remarks = own.filter((note) => !isReading(note));
  fill("note-list", remarks, "None.");
  fill("reading-list", own.filter(isReading), "Only the configuration, and built-in data.");
  const hasOthers = data.notes.filter((note) => !isReading(note)).length > remarks.length;
  byId("other-notes").textContent = hasOthers
    ? "These notes are for the chosen scenario. table.md has those of all scenarios."
    : "";
  const warnings = own.filter(([, level]) => level === "warning").length;
  byId("warnings").hidden = !warnings;
  byId("warnings").replaceChildren();
  const text = `This scenario has ${warnings === 1 ? "a warning" : `${warnings} warnings`}.`;
  addSectionLink(byId("warnings"), text, "notes");
}

/** Put the study's main plot beside the answer: the visible section with the least `data-lead`. */
function placeLeadPlot() {
  const candidates = [...document.querySelectorAll("section[data-lead]:not([hidden])")];
  const [lead] = candidates.sort((a, b) => a.dataset.lead - b.dataset.lead);
  if (lead) byId("overview").before(lead);
}

/** Widen each half-width section that has no partner, so that it leaves no blank beside it. */
function fillRows() {
  let unpaired = null;
  for (const part of document.querySelectorAll("main > :is(section, div):not([hidden])")) {
    part.classList.remove("unpaired");
    if (part.classList.contains("wide")) unpaired?.classList.add("unpaired");
    unpaired = unpaired || part.classList.contains("wide") ? null : part;
  }
}

/** Prepare every section and draw the chosen scenario. The page's last script calls this. */
function start() {
  for (const link of document.querySelectorAll("a[download]"))
    link.addEventListener("click", download);
  for (const section of sections) section.prepare?.();
  placeLeadPlot();
  fillRows();
  showSections = (scenario) => {
    for (const section of sections) section.show?.(scenario);
    showNotes(scenario);
    linkFigures();
    listSections();
    fillRows();
    document.querySelectorAll(".plot").forEach(fitPlot);
  };
  show();
  if (performance.getEntriesByType("navigation")[0]?.type === "navigate") goToSection();
  document.body.dataset.ready = Math.round(performance.now()); // milliseconds since it was opened
}
