// The menus and the answer. All that the reader chooses is in the address, and is read from there.
// Users' text goes into the page only by textContent or literal().
"use strict";

const byId = (id) => document.getElementById(id);
const view = JSON.parse(byId("view").textContent);
let address = new URLSearchParams(location.hash.slice(1));

/** The place of each swept key's value. */
let chosen = [];

/** Scenarios are stored with the last key varying fastest. */
const scenarioAt = (places) => places.reduce((n, at, key) => n * view.keys[key].texts.length + at, 0);

/** The rest of the page takes this over once it has loaded. */
let showSections = () => {};

function add(parent, tag, text, className) {
  const element = parent.appendChild(document.createElement(tag));
  if (text !== undefined) element.textContent = text;
  if (className) element.className = className;
  return element;
}

/** Put a choice in the address. An empty one is left out. */
function remember(name, value) {
  if (value) address.set(name, value);
  else address.delete(name);
  try {
    history.replaceState(null, "", `#${address}`);
  } catch {
    // A preview may forbid this, and the page still works.
  }
}

/** The places of a key's values: numbers rising, and texts as they were given. */
function inOrder({ texts, numbers }) {
  return texts.map((_, at) => at).sort((a, b) => (numbers ? numbers[a] - numbers[b] : a - b));
}

/** `options` are pairs of a value for the address and a text. */
function addMenu(form, name, title, options) {
  const select = add(add(form, "label", title), "select");
  select.name = name;
  for (const [value, text] of options) add(select, "option", text).value = value;
  select.addEventListener("change", () => {
    remember(name, select.value);
    show();
  });
  return select;
}

const menus = view.keys.map((key) => {
  const options = inOrder(key).map((place) => [key.values[place], key.texts[place]]);
  return addMenu(byId("controls"), key.key, key.title, options);
});

function show() {
  const places = view.keys.map(({ key, values }) => (address.has(key) ? values.indexOf(address.get(key)) : 0));
  chosen = places.map((place) => Math.max(place, 0));
  menus.forEach((menu, at) => (menu.value = view.keys[at].values[chosen[at]]));
  const lost = view.keys.filter((_, at) => places[at] < 0).map(({ key, title }) => `${title} = ${address.get(key)}`);
  byId("lost").hidden = !lost.length;
  byId("lost").textContent = `The link asks for ${lost.join(" and ")}, which this page lacks. The menus say what is shown.`;

  const scenario = scenarioAt(chosen);
  const designs = view.keys.map((key, at) => key.sets && `${key.texts[chosen[at]]} sets ${key.sets[chosen[at]]}.`);
  byId("counted").textContent = view.counted[view.kindOf[scenario]];
  byId("scenario").textContent = view.headlines[scenario];
  byId("designs").textContent = designs.filter(Boolean).join(" ");
  showSections(scenario);
}

function followAddress() {
  address = new URLSearchParams(location.hash.slice(1));
  show();
}

addEventListener("hashchange", followAddress);
addEventListener("pageshow", (event) => event.persisted && followAddress());
show();
requestAnimationFrame(() => (document.body.dataset.answered = Math.round(performance.now())));
