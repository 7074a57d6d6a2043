// The best designs of a search, and a slider for each varied key. `sections.py` makes data.search.

const searchKeys = data.search.keys;
const fourDigits = (value) => String(Number(value.toPrecision(4)));
const asPercentage = (chance) => (chance > 0.999 ? "over 99.9%" : `${(100 * chance).toFixed(1)}%`);
/** The chosen scenario's search, and the value of each key that the sliders stand for. */
let shownSearch, sliderValues;

/** A key's coordinate from 0 to 1, as in space.py. */
function coordinateOf({ range: [low, high], isLog }, value) {
  return isLog ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}

/** The key's value at a coordinate. */
function valueAt({ range: [low, high], isLog, isWhole }, coordinate) {
  const value = isLog ? low * (high / low) ** coordinate : low + coordinate * (high - low);
  return isWhole ? Math.round(value) : value;
}

/** A quadratic of fit.py at the sliders' values. */
function fitted(coefficients) {
  const factors = [1, ...searchKeys.map((key, at) => coordinateOf(key, sliderValues[at]) - 0.5)];
  const terms = factors.flatMap((first, at) => factors.slice(at).map((second) => first * second));
  return terms.reduce((sum, term, at) => sum + term * coefficients[at], 0);
}

/** The chance of the goal for a mean count, by linear interpolation. */
function chanceAt(count) {
  const [counts, chances] = shownSearch.chances;
  const above = counts.findIndex((tabulated) => tabulated >= count);
  if (above <= 0) return chances.at(above);
  const share = (count - counts[above - 1]) / (counts[above] - counts[above - 1]);
  return chances[above - 1] + share * (chances[above] - chances[above - 1]);
}

/** The cost at the sliders' values: the varied keys' terms, and a fit to the rest. */
function sliderCost() {
  const rest = fitted(shownSearch.costFit);
  return searchKeys.reduce((sum, { key }, at) => {
    const term = data.search.costTerms?.[key];
    return sum + (term ? term.cost * (sliderValues[at] / term.at) ** term.exponent : 0);
  }, shownSearch.isLogCost ? Math.exp(rest) : rest);
}

/** Show the count, the chance and the cost of the sliders' design. */
function showSliderFigures() {
  const { error, optima, countTitle, findsAny } = shownSearch;
  const run = optima.find(({ values }) => values.every((value, at) => value === sliderValues[at]));
  const estimate = findsAny ? Math.exp(fitted(shownSearch.countFit)) : 0;
  const [count, chance, cost] =
    run?.figures ?? [estimate, shownSearch.chances && chanceAt(estimate), sliderCost()];
  const spread = run || error === null ? "" : ` ± ${Number((count * error).toPrecision(2))}`;
  const figures = [[threeDigits(count) + spread, countTitle], [fourDigits(cost), "Cost"]];
  if (chance !== null) figures.splice(1, 0, [asPercentage(chance), "Chance of the goal"]);
  byId("slider-figures").replaceChildren();
  for (const [number, label] of figures) {
    const item = addElement(byId("slider-figures"), "li");
    addElement(item, "strong", number);
    item.append(label);
  }
  const accuracy = error === null ? "is not known" : `is about ${(100 * error).toFixed(1)}%`;
  byId("slider-basis").textContent = run
    ? "These figures are from a real run."
    : `These figures are from the fit, whose error in the count ${accuracy}.` +
      (data.search.costTerms ? "" : " The cost is fitted too.");
  byId("sliders").querySelectorAll("output").forEach((output, at) => {
    output.textContent = fourDigits(sliderValues[at]);
    output.nextSibling.ariaValueText = output.textContent;
  });
}

/** Put the sliders at the first best design. */
function resetSliders() {
  sliderValues = [...shownSearch.optima[0].values];
  byId("sliders").querySelectorAll("input").forEach((slider, at) => {
    const key = searchKeys[at];
    slider.value = key.isWhole ? sliderValues[at] : coordinateOf(key, sliderValues[at]);
  });
  showSliderFigures();
}

sections.push({
  prepare() {
    byId("overview").after(byId("search-section")); // it is the study's main result
    searchKeys.forEach((key, at) => {
      const label = addElement(byId("sliders"), "label");
      addElement(label, "span", key.title);
      addElement(label, "output");
      const [min, max, step] = key.isWhole ? [...key.range, 1] : [0, 1, 0.005];
      const slider = Object.assign(addElement(label, "input"), { type: "range", min, max, step });
      slider.ariaLabel = key.title;
      slider.addEventListener("input", () => {
        sliderValues[at] = key.isWhole ? slider.valueAsNumber : valueAt(key, slider.valueAsNumber);
        showSliderFigures();
      });
    });
    byId("slider-reset").addEventListener("click", resetSliders);
  },
  show(scenario) {
    shownSearch = data.search.byScenario[scenario];
    const { optima } = shownSearch;
    byId("search-verdicts").textContent = optima.map(({ verdict }) => verdict).join(" ");
    const heading = byId("optima").tHead.rows[0];
    heading.replaceChildren();
    addElement(heading, "th", "Key", "text");
    for (const text of [...optima.map(({ aim }) => `For ${aim}`), "Range"]) addElement(heading, "th", text);
    const rows = searchKeys.map(({ key, title, range }, at) => [
      title,
      ...optima.map(({ values, atBound }) => `${atBound.includes(key) ? "at its limit, " : ""}${values[at]}`),
      range.join(" to "),
    ]);
    fillTable("optima", rows, 1);
    resetSliders();
  },
});
