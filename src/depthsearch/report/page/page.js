// Shows the scenario that the controls name. Users' text goes in only by textContent or literal().
// Each section's own script follows this one, and uses its helpers.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const chosen = data.keys.map(() => 0);
const isCounted = data.counts.some((count) => count !== null);
const COLOURS = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#555555"];
const PLOT_OPTIONS = { responsive: true, displayModeBar: false };

/** Plotly reads tags and entities in text. */
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** Scenarios are stored with the last key varying fastest. */
const scenarioAt = (places) => places.reduce((n, at, key) => n * data.keys[key].texts.length + at, 0);

function add(parent, tag, text, className) {
  const element = parent.appendChild(document.createElement(tag));
  if (text !== undefined) element.textContent = text;
  if (className) element.className = className;
  return element;
}

/** Rows of texts into a table's body. The first so many columns are words, and the rest numbers. */
function fillTable(id, rows, words) {
  const body = byId(id).tBodies[0];
  body.replaceChildren();
  for (const cells of rows) {
    const row = add(body, "tr");
    cells.forEach((cell, at) => add(row, "td", cell, at < words ? "text" : ""));
  }
}

/** The places of a key's values: numbers rising, and texts as they were given. */
function inOrder({ texts, numbers }) {
  return texts.map((_, at) => at).sort((a, b) => (numbers ? numbers[a] - numbers[b] : a - b));
}

function addChoice(form, name, title, options, value, change) {
  const select = add(add(form, "label", title), "select");
  for (const [place, text] of options) add(select, "option", text).value = place;
  Object.assign(select, { name, value });
  select.addEventListener("change", () => {
    change(Number(select.value));
    show();
  });
}

function layout(xaxis, yaxis, more) {
  const common = { automargin: true, ticks: "outside", zeroline: false, fixedrange: true };
  return {
    margin: { l: 55, r: 10, t: 10, b: 45 },
    font: { family: "system-ui, sans-serif" },
    xaxis: { ...common, ...xaxis },
    yaxis: { ...common, ...yaxis },
    ...more,
  };
}

function logAxis(edges, text) {
  const dtick = edges.at(-1) / edges[0] > 200 ? 1 : "D2";
  return { type: "log", title: { text }, dtick, minorloglabels: "complete", showgrid: false };
}

/** Each has `prepare()`, which runs once, or `show(scenario)`, or both. */
const sections = [];

function show() {
  const scenario = scenarioAt(chosen);
  for (const section of sections) section.show?.(scenario);
}

function start() {
  data.keys.forEach((key, at) => {
    const options = inOrder(key).map((place) => [place, key.texts[place]]);
    addChoice(byId("controls"), key.key, key.title, options, 0, (place) => (chosen[at] = place));
  });
  for (const section of sections) section.prepare?.();
  show();
  document.body.dataset.ready = Math.round(performance.now()); // milliseconds since it was opened
}
