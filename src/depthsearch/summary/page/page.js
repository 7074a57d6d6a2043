// What the sections share: their data, tables, downloads and list. Each one's own script follows.
"use strict";

const data = JSON.parse(byId("data").textContent);
const isCounted = data.counts.some((count) => count !== null);
const threeDigits = (value) => String(Number(value.toPrecision(3)));

/** Each has `prepare()`, which runs once, or `show(scenario)`, or both. */
const sections = [];

/** Rows of texts into a table's body. The first so many columns are words, and the rest numbers. */
function fillTable(id, rows, words) {
  const body = byId(id).tBodies[0];
  body.replaceChildren();
  for (const cells of rows) {
    const row = add(body, "tr");
    cells.forEach((cell, at) => add(row, "td", cell, at < words ? "text" : ""));
  }
}

/** Save the page's own copy of a table, so that the link works away from its folder. */
async function download(event) {
  const name = event.currentTarget.getAttribute("href");
  if (!data.tables[name]) return;
  event.preventDefault();
  const packed = new Blob([Uint8Array.from(atob(data.tables[name]), (letter) => letter.charCodeAt(0))]);
  const file = await new Response(packed.stream().pipeThrough(new DecompressionStream("gzip"))).blob();
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name }).click();
}

function goToSection() {
  document.documentElement.style.scrollPaddingTop = `${byId("controls").offsetHeight}px`;
  byId(address.get("view.section"))?.scrollIntoView();
}

function listSections() {
  const list = document.querySelector("nav");
  list.replaceChildren();
  for (const section of document.querySelectorAll("main > section:not([hidden])")) {
    const link = add(list, "a", section.querySelector("h2").textContent);
    link.href = `#${new URLSearchParams({ ...Object.fromEntries(address), "view.section": section.id })}`;
    link.addEventListener("click", (event) => {
      event.preventDefault();
      remember("view.section", section.id);
      goToSection();
    });
  }
}

function start() {
  for (const link of document.querySelectorAll("a[download]")) link.addEventListener("click", download);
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
