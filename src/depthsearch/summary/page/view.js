// The menus and the answer at the top of the page. This script runs first, before Plotly loads.
// Every choice that the reader makes is stored in the URL's fragment and read back from there, so
// Back, reloading and shared links all restore it. Users' text enters the page only through
// textContent or literal().
"use strict";

const byId = (id) => document.getElementById(id);
/** The menus' keys and each scenario's answer, from view_data() in first_screen.py. */
const view = JSON.parse(byId("view").textContent);
let urlParameters = new URLSearchParams(location.hash.slice(1));

/** For each swept key, the position of the value that the reader has chosen. */
let chosenPositions = [];

/** The number of the scenario with these positions. The last swept key varies fastest. */
const scenarioAt = (positions) =>
  positions.reduce((number, index, key) => number * view.keys[key].texts.length + index, 0);

/** Redraws the sections for a scenario. start() replaces it once the whole page has loaded. */
let showSections = () => {};

/** Append a new element to `parent`, with optional text and class, and return it. */
function addElement(parent, tag, text, className) {
  const element = parent.appendChild(document.createElement(tag));
  if (text !== undefined) element.textContent = text;
  if (className) element.className = className;
  return element;
}

/** Store a choice in the URL, without adding to the history. An empty value is removed. */
function saveInUrl(name, value) {
  if (value) urlParameters.set(name, value);
  else urlParameters.delete(name);
  try {
    history.replaceState(null, "", `#${urlParameters}`);
  } catch {
    // A preview may forbid this, and the page still works.
  }
}

/** The positions of a swept key's values in display order: numbers rising, texts as given. */
function displayOrder({ texts, numbers }) {
  return texts.map((_, index) => index).sort((a, b) => (numbers ? numbers[a] - numbers[b] : a - b));
}

/** Add a labelled menu to `form`. Each option is [value for the URL, text to show]. */
function addMenu(form, name, title, options) {
  const select = addElement(addElement(form, "label", title), "select");
  select.name = name;
  for (const [value, text] of options) addElement(select, "option", text).value = value;
  select.addEventListener("change", () => {
    saveInUrl(name, select.value);
    show();
  });
  return select;
}

const menus = view.keys.map((key) => {
  const options = displayOrder(key).map((position) => [key.values[position], key.texts[position]]);
  return addMenu(byId("controls"), key.key, key.title, options);
});

/** A sentence on what one design changes. `key` is an axis of designs. */
function describeDesign(key, position) {
  const [name, settings] = [key.texts[position], key.sets[position]];
  if (!settings) return `The design ${name} uses the study's default values.`;
  return `The design ${name} sets ${settings}.`;
}

/** The chosen value of each swept key, as texts such as "Diameter (m) = 6". */
const chosenSettings = () =>
  view.keys.map(({ title, texts }, index) => `${title} = ${texts[chosenPositions[index]]}`);

/** Name a scenario, and give its headline figures and its answer in words. */
function showAnswer(scenario) {
  byId("chosen").textContent = chosenSettings().join(" · ") || "The answer";
  byId("figures").replaceChildren();
  for (const [number, caption] of view.figures[scenario]) {
    const figure = addElement(byId("figures"), "li");
    addElement(figure, "strong", number);
    figure.append(` ${view.captions[caption]}`);
  }
  byId("counted").textContent = view.counted[view.kindOf[scenario]];
  byId("scenario").textContent = view.headlines[scenario];
}

/** Keep the menus at the top of the window, unless they would cover over a fifth of it. */
function pinMenus() {
  const isPinned = byId("controls").offsetHeight < innerHeight / 5;
  byId("controls").classList.toggle("pinned", isPinned);
  document.documentElement.style.scrollPaddingTop = `${isPinned ? byId("controls").offsetHeight : 0}px`;
}

/** Read the chosen scenario from the URL, and update the menus, the answer and the sections. */
function show() {
  const positions = view.keys.map(({ key, values }) =>
    urlParameters.has(key) ? values.indexOf(urlParameters.get(key)) : 0,
  );
  chosenPositions = positions.map((position) => Math.max(position, 0));
  menus.forEach((menu, index) => (menu.value = view.keys[index].values[chosenPositions[index]]));
  const missing = view.keys
    .filter((_, index) => positions[index] < 0)
    .map(({ key, title }) => `${title} = ${urlParameters.get(key)}`);
  byId("lost").hidden = !missing.length;
  byId("lost").textContent =
    `The link asks for ${missing.join(" and ")}, which this page lacks. ` +
    `The menus say what is shown.`;

  const scenario = scenarioAt(chosenPositions);
  const designs = view.keys.map(
    (key, index) => key.sets && describeDesign(key, chosenPositions[index]),
  );
  showAnswer(scenario);
  byId("designs").textContent = designs.filter(Boolean).join(" ");
  showSections(scenario);
}

/** Show the page as the URL now describes it, such as after Back. */
function followUrl() {
  urlParameters = new URLSearchParams(location.hash.slice(1));
  show();
}

addEventListener("hashchange", followUrl);
addEventListener("pageshow", (event) => event.persisted && followUrl());
addEventListener("resize", pinMenus);
show();
pinMenus();
requestAnimationFrame(() => (document.body.dataset.answered = Math.round(performance.now())));
