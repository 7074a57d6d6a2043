// A value of every scenario against one swept key, with a series for each value of another.

const varied = view.keys.map((_, at) => at).filter((at) => view.keys[at].texts.length > 1);
const DASHED = { dash: "dash", width: 1.5 };
const PLAIN = { showlegend: false, hoverinfo: "skip" };
const trendMenus = {};

function addTrendMenus(form) {
  if (varied.length < 2) return;
  const options = varied.map((at) => [view.keys[at].key, view.keys[at].title]);
  trendMenus.across = addMenu(form, "view.across", "Against", options);
  trendMenus.lines = addMenu(form, "view.lines", "One series for each", options);
}

/** The places of the key that goes across, and of that which makes the series. */
function trendKeys() {
  const named = (name) => varied.find((at) => view.keys[at].key === address.get(name));
  const across = named("view.across") ?? varied.find((at) => view.keys[at].numbers) ?? varied[0];
  const lines = named("view.lines") ?? varied.find((at) => at !== across);
  if (trendMenus.across) {
    trendMenus.across.value = view.keys[across].key;
    trendMenus.lines.value = view.keys[lines].key;
  }
  return [across, lines === across ? undefined : lines];
}

/** Φ(z) in per cent, to 1e-5: Abramowitz & Stegun 26.2.17. */
function normalChance(z) {
  const t = 1 / (1 + 0.2316419 * Math.abs(z));
  const series = [1.330274429, -1.821255978, 1.781477937, -0.356563782, 0.31938153].reduce((sum, b) => (sum + b) * t, 0);
  const tail = (series * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
  return 100 * (z > 0 ? 1 - tail : tail);
}

/** Points between the swept values, by the rule of report/requirements.py. A chance comes as Φ⁻¹. */
function smoothCurve(x, y, isChance) {
  const steps = Math.ceil(150 / x.length);
  const points = x.slice(1).flatMap((high, at) => {
    const [low, before, after] = [x[at], y[at], y[at + 1]];
    if (before === null || after === null) return [[low, null]];
    const isLog = low > 0 && (isChance || Math.min(before, after) > 0);
    const between = (a, b, share, inLog) => (inLog ? a * (b / a) ** share : a + (b - a) * share);
    return Array.from({ length: steps + 1 }, (_, step) => {
      const height = between(before, after, step / steps, isLog && !isChance);
      return [between(low, high, step / steps, isLog), isChance ? normalChance(height) : height];
    });
  });
  return { x: points.map((point) => point[0]), y: points.map((point) => point[1]) };
}

/** Where the chosen curve meets the goal. Each value is written on a side that the curve leaves free. */
function crossingMarks(across, levelOf, x) {
  const all = data.crossings?.[chosen.with(across, "*").join()] ?? [];
  const marks = all.filter(([, confidence]) => levelOf(confidence));
  const side = ([value, , bound, , isFlown]) => {
    const isLeft = value > x[0] + 0.6 * (x.at(-1) - x[0]);
    const isAbove = isLeft === (bound === "at_least");
    return `${isAbove !== isFlown ? "top" : "bottom"} ${isLeft ? "left" : "right"}`;
  };
  return {
    name: "requirements", showlegend: false, mode: "markers+text", cliponaxis: false,
    x: marks.map(([value]) => value), y: marks.map(([, confidence]) => levelOf(confidence)),
    text: marks.map((mark) => mark[3]), textposition: marks.map((mark) => side(mark)),
    textfont: { weight: 600, shadow: "auto" }, marker: { symbol: "x", size: 10, color: "black" },
    hovertemplate: "The goal is reached at %{text}<extra></extra>",
  };
}

/** Dashed lines. Their names stand beside the frame, where nothing can cover them. */
function levelLines(levels) {
  return {
    margin: { l: 55, r: levels.length ? 60 : 10, t: 10, b: 45 },
    shapes: levels.map(([y]) => ({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: DASHED })),
    annotations: levels.map(([y, text]) => ({ text, y, xref: "paper", x: 1, xanchor: "left", xshift: 4, showarrow: false })),
  };
}

function acrossAxis(key, x) {
  const title = { text: literal(key.title) };
  if (!key.numbers) return { type: "category", title };
  const exponentformat = x[0] < 1e-3 || x.at(-1) > 1e5 ? "power" : "none";
  if (x[0] > 0 && x.at(-1) / x[0] >= 10) return { ...logAxis(x, ""), title, exponentformat };
  return { type: "linear", title, exponentformat, ...(x.every(Number.isInteger) && wholeTicks(x.at(-1) - x[0])) };
}

/** The chosen series has the band, if there is one. */
function showCurves(id, { series, band, isChance, yaxis, unit, levels, levelOf }) {
  const [across, other] = trendKeys();
  const key = view.keys[across];
  const order = inOrder(key);
  const x = order.map((at) => key.numbers?.[at] ?? literal(key.texts[at]));
  const every = other === undefined ? [undefined] : inOrder(view.keys[other]);
  const stride = Math.ceil(every.length / COLOURS.length);
  const lines = every.filter((at, n) => n % stride === 0 || at === chosen[other]);
  const along = (all, line) => {
    const places = other === undefined ? chosen : chosen.with(other, line);
    return order.map((at) => all[scenarioAt(places.with(across, at))]);
  };

  const isFew = order.length <= 20;
  const traces = [];
  for (const { values, smooth, isFlown } of series) {
    lines.forEach((place, n) => {
      const color = COLOURS[n % COLOURS.length];
      const name = other === undefined ? "" : literal(view.keys[other].texts[place]);
      const line = { color, dash: isFlown ? "dot" : "solid" };
      const points = {
        x, y: along(values, place), name, line, legendgroup: String(n), showlegend: other !== undefined && !isFlown,
        mode: key.numbers && !smooth ? "lines+markers" : "markers",
        marker: { color, size: key.numbers ? (isFew ? 6 : 3) : isFew ? 10 : 6, symbol: isFlown ? "diamond-open" : "circle" },
        hovertemplate: `%{y:.3~r}${unit} at %{x} ${key.numbers ? key.unit : ""}`,
      };
      if (band && !key.numbers && isFew) {
        const [low, high] = band.map((end) => along(end, place).map((y, at) => y - points.y[at]));
        points.error_y = { array: high, arrayminus: low.map((y) => -y), color, thickness: 1 };
      }
      traces.push(points);
      if (key.numbers && smooth) {
        traces.push({ ...PLAIN, ...smoothCurve(x, along(smooth, place), isChance), mode: "lines", line, legendgroup: String(n) });
      }
    });
  }
  if (key.numbers && band) {
    const [low, high] = band.map((end) => along(end, chosen[other]));
    const fillcolor = `${COLOURS[lines.indexOf(chosen[other]) % COLOURS.length]}28`;
    traces.push({ ...PLAIN, x: [...x, ...x.toReversed()], y: [...low, ...high.toReversed()], mode: "none", fill: "toself", fillcolor });
  }
  if (key.numbers) {
    const here = { x: [key.numbers[chosen[across]]], y: [series[0].values[scenarioAt(chosen)]] };
    traces.push(crossingMarks(across, levelOf, x));
    traces.push({ ...PLAIN, ...here, mode: "markers", marker: { size: 14, symbol: "circle-open", color: "black" } });
  }

  const title = { text: other === undefined ? "" : `${literal(view.keys[other].title)}:` };
  const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom", title };
  const more = { ...levelLines(levels), legend, scattermode: key.numbers ? "overlay" : "group", scattergap: 0.5 };
  draw(id, traces, layout(acrossAxis(key, x), yaxis, more));
}
