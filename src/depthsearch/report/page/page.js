// Shows the scenario that the controls name. Users' text goes in only by textContent or literal().
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const chosen = data.keys.map(() => 0);
const varied = data.keys.map((_, at) => at).filter((at) => data.keys[at].texts.length > 1);
const trend = { across: varied.find((at) => data.keys[at].numbers) ?? varied[0] };
const isCounted = data.counts.some((count) => count !== null);
const hasTrends = isCounted && varied.length > 0;
const maps = !data.maps ? [] : isCounted ? ["depth", "detections"] : ["depth"];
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

function showTotals(scenario) {
  const body = byId("totals").tBodies[0];
  body.replaceChildren();
  for (const [name, texts] of data.totals.filter(([, texts]) => texts[scenario])) {
    const row = add(body, "tr");
    add(row, "th", name, "text").scope = "row";
    add(row, "td", texts[scenario]);
  }
}

function logAxis(edges, text) {
  const dtick = edges.at(-1) / edges[0] > 200 ? 1 : "D2";
  return { type: "log", title: { text }, dtick, minorloglabels: "complete", showgrid: false };
}

/** A dashed line across a plot. */
function mark(y, text) {
  const line = { dash: "dash", width: 1.5 };
  return { type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line, label: { text, textposition: "start" } };
}

/** A value of every scenario against a swept key. The chosen series has the band, if there is one. */
function showCurves(id, scenario, { values, band, yaxis, shapes }) {
  const across = data.keys[trend.across];
  const order = inOrder(across);
  const position = (at) => across.numbers?.[at] ?? literal(across.texts[at]);
  const other = trend.lines === trend.across ? undefined : data.keys[trend.lines];
  const every = other ? inOrder(other) : [null];
  const stride = Math.ceil(every.length / COLOURS.length);
  const lines = every.filter((at, n) => n % stride === 0 || at === chosen[trend.lines]);
  const along = (all, line) =>
    order.map((at) => {
      const places = chosen.with(trend.across, at);
      return all[scenarioAt(other ? places.with(trend.lines, line) : places)];
    });
  const x = order.map(position);
  const traces = lines.map((line, n) => ({
    mode: !across.numbers ? "markers" : order.length > 20 ? "lines" : "lines+markers",
    name: other ? literal(other.texts[line]) : "",
    showlegend: Boolean(other),
    marker: { color: COLOURS[n % COLOURS.length], size: across.numbers || order.length > 20 ? 6 : 10 },
    x,
    y: along(values, line),
  }));
  const plain = { showlegend: false, hoverinfo: "skip" };
  if (band && across.numbers) {
    const n = other ? lines.indexOf(chosen[trend.lines]) : 0;
    const [low, high] = band.map((end) => along(end, lines[n]));
    traces.push({
      ...plain, x: [...x, ...x.toReversed()], y: [...low, ...high.toReversed()],
      mode: "none", fill: "toself", fillcolor: `${COLOURS[n % COLOURS.length]}28`,
    });
  } else if (band && order.length <= 20) {
    traces.forEach((trace, n) => {
      const [low, high] = band.map((end) => along(end, lines[n]).map((y, at) => y - trace.y[at]));
      trace.error_y = { array: high, arrayminus: low.map((y) => -y), color: trace.marker.color, thickness: 1 };
    });
  }
  if (across.numbers) {
    traces.push({
      ...plain, x: [position(chosen[trend.across])], y: [values[scenario]],
      mode: "markers", marker: { size: 14, symbol: "circle-open", color: "black" },
    });
  }
  const type = !across.numbers ? "category" : x[0] > 0 && x.at(-1) / x[0] >= 10 ? "log" : "linear";
  const more = { shapes, scattermode: across.numbers ? "overlay" : "group", scattergap: 0.5, legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" } };
  const ticks = type === "log" ? logAxis(x, "") : {};
  const exponentformat = x[0] < 1e-3 || x.at(-1) > 1e5 ? "power" : "none";
  const xaxis = { ...ticks, type, title: { text: across.title }, exponentformat };
  Plotly.react(id, traces, layout(xaxis, yaxis, more), PLOT_OPTIONS);
}

function showTrends(scenario) {
  showCurves("trends", scenario, {
    values: data.counts,
    band: data.band,
    yaxis: { title: { text: literal(`Expected ${data.counted}`) }, rangemode: "tozero" },
    shapes: data.goal ? [mark(data.goal, `goal ${data.goal}`)] : [],
  });
}

function showChances(scenario) {
  showCurves("chance", scenario, {
    values: data.chances,
    yaxis: { title: { text: "Chance (%)" }, range: [0, 104] },
    shapes: data.confidence.map((level) => mark(level, `${level}%`)),
  });
}

function showDistribution(scenario) {
  const { about, edge, width, heights } = data.distributions[scenario] ?? { about: "Nothing is counted.", heights: [] };
  byId("distribution-about").textContent = about;
  const x = heights.map((_, at) => edge + (at + 0.5) * width);
  const start = Math.ceil(data.goal ?? 0) - 0.5;
  const color = x.map((count) => (count > start ? COLOURS[0] : "#A9C6DD"));
  const trace = { type: "bar", x, y: heights, width, marker: { color }, hovertemplate: "%{y} at %{x}<extra></extra>" };
  const goal = {
    type: "line", x0: start, x1: start, yref: "paper", y0: 0, y1: 1, line: { dash: "dash", width: 1.5 },
    label: { text: ` goal ${data.goal}`, textposition: "end", textangle: 0, xanchor: "left", yanchor: "top" },
  };
  const [xaxis, yaxis] = [literal(`Number of ${data.counted}`), "Probability"].map((text) => ({ title: { text } }));
  Plotly.react("distribution", [trace], layout(xaxis, yaxis, { shapes: data.goal ? [goal] : [] }), PLOT_OPTIONS);
}

function showDesigns({ titles, each }) {
  each.forEach(({ label }, n) => {
    add(byId("coronagraph-legend"), "li", label).style.borderColor = COLOURS[n];
  });
  const angles = each.flatMap((design) => design.angles);
  const span = [Math.min(...angles) / 1.6, Math.max(...angles) * 1.25];
  const xaxis = { ...logAxis(span, "Separation (λ/D)"), range: span.map(Math.log10) };
  const shapes = each.flatMap((design, n) =>
    design.angles.map((x) => ({
      type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1,
      line: { color: COLOURS[n], dash: "dash", width: 1 },
    })),
  );
  const panels = titles.map(() => add(byId("coronagraph"), "div", undefined, "plot"));
  titles.forEach((text, curve) => {
    const traces = each.map((design, n) => {
      const inView = (_, at) => design.rows[at] >= span[0];
      return {
        x: design.rows.filter(inView), y: design.curves[curve].filter(inView),
        name: literal(design.label), mode: "lines", line: { color: COLOURS[n] },
      };
    });
    const scale = curve === 0 ? { type: "log", exponentformat: "power" } : { rangemode: "tozero" };
    const more = { shapes, showlegend: false };
    Plotly.react(panels[curve], traces, layout(xaxis, { title: { text }, ...scale }, more), PLOT_OPTIONS);
  });
}

function showExponents(scenario) {
  const rows = data.exponents.each[scenario];
  const x = rows.map((row) => row[2]);
  const trace = {
    type: "bar", orientation: "h", x, y: rows.map(([key]) => key), cliponaxis: false,
    marker: { color: x.map((exponent) => COLOURS[exponent > 0 ? 0 : 3]) },
    text: x.map((exponent) => exponent.toFixed(2).replace("-0.00", "0.00").replace("-", "−")), textposition: "outside",
    customdata: rows.map(([, value, , isOneSided]) => `${value}${isOneSided ? ", from one side" : ""}`),
    hovertemplate: "%{y} = %{customdata}<extra></extra>",
  };
  const [least, most] = [Math.min(0, ...x), Math.max(0, ...x)];
  const room = 0.25 * (most - least) || 1;
  const xaxis = { title: { text: "Exponent" }, zeroline: true, range: [least - room, most + room] };
  byId("sensitivity").style.height = `${5 + 1.25 * rows.length}rem`;
  Plotly.react("sensitivity", [trace], layout(xaxis, { type: "category", autorange: "reversed", dtick: 1, ticks: "" }), PLOT_OPTIONS);
}

/** The chosen scenario in a sentence, and what its designs set. */
function describe(scenario) {
  const [count, low, high] = [data.counts, ...data.band].map((all) => all[scenario]);
  const lines = data.keys.map((key, at) => key.sets && `${key.texts[chosen[at]]} sets ${key.sets[chosen[at]]}.`);
  if (count !== null) {
    const mean = `${varied.length ? "This scenario's" : "The"} mean is ${Number(count.toPrecision(3))} ${data.counted}`;
    lines.unshift(`${mean}, and at least nine surveys in ten find ${low === high ? low : `${low} to ${high}`} (${data.coverage}).`);
  }
  byId("scenario").textContent = lines.filter(Boolean).join(" ");
}

function show() {
  const scenario = scenarioAt(chosen);
  describe(scenario);
  showTotals(scenario);
  if (data.exponents) showExponents(scenario);
  if (hasTrends) showTrends(scenario);
  if (hasTrends && data.chances) showChances(scenario);
  if (data.distributions) showDistribution(scenario);
  for (const kind of maps) showMap(kind, scenario);
  if (data.targets) showTargets(scenario);
  showKnown(scenario);
}

data.keys.forEach((key, at) => {
  const options = inOrder(key).map((place) => [place, key.texts[place]]);
  addChoice(byId("controls"), key.key, key.title, options, 0, (place) => (chosen[at] = place));
});
if (varied.length > 1) {
  const [form, options] = [byId("trend-controls"), varied.map((at) => [at, data.keys[at].title])];
  trend.lines = varied.find((at) => at !== trend.across);
  addChoice(form, "across", "Against", options, trend.across, (at) => (trend.across = at));
  addChoice(form, "lines", "One series for each", options, trend.lines, (at) => (trend.lines = at));
}
if (data.targets) prepareTargets();
byId("sensitivity-section").hidden = !data.exponents;
byId("sensitivity-about").textContent = data.exponents?.about;
byId("trends-section").hidden = !hasTrends;
byId("trends-about").textContent = `5 to 95% range: ${data.coverage}.`;
byId("chance-section").hidden = !(hasTrends && data.chances);
byId("chance-about").textContent = `${data.goal} or more ${data.counted}. Spread: ${data.coverage}.`;
byId("distribution-section").hidden = !data.distributions;
byId("targets-section").hidden = !data.targets;
for (const kind of ["depth", "detections"]) byId(kind).parentNode.hidden = !maps.includes(kind);
byId("coronagraph-section").hidden = !data.designs;
if (data.designs) showDesigns(data.designs);
show();
document.body.dataset.ready = Math.round(performance.now()); // milliseconds since it was opened
