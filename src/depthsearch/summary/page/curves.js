// Plots of one value per scenario against a swept key, with a series for each value of another key.
// Swept keys are referred to by their positions in view.keys.

/** The swept keys that have more than one value. */
const variedKeys = view.keys
  .map((_, index) => index)
  .filter((index) => view.keys[index].texts.length > 1);
const DASHED = { dash: "dash", width: 1.5 };
const NO_LEGEND_OR_HOVER = { showlegend: false, hoverinfo: "skip" };
const trendMenus = {};

/** Add menus that choose the key along x and the key of the series, if there is a choice. */
function addTrendMenus(form) {
  if (variedKeys.length < 2) return;
  const options = variedKeys.map((index) => [view.keys[index].key, view.keys[index].title]);
  trendMenus.across = addMenu(form, "view.across", "Against", options);
  trendMenus.lines = addMenu(form, "view.lines", "One series for each", options);
}

/** The key along x and the key of the series, as the URL chooses. The second may be undefined. */
function trendKeys() {
  const named = (name) =>
    variedKeys.find((index) => view.keys[index].key === urlParameters.get(name));
  const across =
    named("view.across") ?? variedKeys.find((index) => view.keys[index].numbers) ?? variedKeys[0];
  const lines = named("view.lines") ?? variedKeys.find((index) => index !== across);
  if (trendMenus.across) {
    trendMenus.across.value = view.keys[across].key;
    trendMenus.lines.value = view.keys[lines].key;
  }
  return [across, lines === across ? undefined : lines];
}

/** The normal distribution function Φ(z) in per cent, to 1e-5 (Abramowitz & Stegun 26.2.17). */
function normalChance(z) {
  const t = 1 / (1 + 0.2316419 * Math.abs(z));
  const series = [1.330274429, -1.821255978, 1.781477937, -0.356563782, 0.31938153].reduce(
    (sum, coefficient) => (sum + coefficient) * t,
    0,
  );
  const tail = (series * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
  return 100 * (z > 0 ? 1 - tail : tail);
}

/**
 * About 150 points of a curve through the swept values. It is interpolated as in
 * trades/requirements.py, so that it crosses the goal where the requirements say. With `isChance`,
 * `y` holds normal deviates and the result is in per cent.
 */
function smoothCurve(x, y, isChance) {
  const steps = Math.ceil(150 / x.length);
  const points = x.slice(1).flatMap((high, index) => {
    const [low, before, after] = [x[index], y[index], y[index + 1]];
    if (before === null || after === null) return [[low, null]];
    const isLog = low > 0 && (isChance || Math.min(before, after) > 0);
    const between = (a, b, fraction, inLog) =>
      inLog ? a * (b / a) ** fraction : a + (b - a) * fraction;
    return Array.from({ length: steps + 1 }, (_, step) => {
      const height = between(before, after, step / steps, isLog && !isChance);
      return [between(low, high, step / steps, isLog), isChance ? normalChance(height) : height];
    });
  });
  return { x: points.map((point) => point[0]), y: points.map((point) => point[1]) };
}

/**
 * A trace that marks where the chosen curve meets the goal. `levelOf(confidence)` gives a mark's
 * height, or nothing if it belongs on another plot. Each value is written on a side that the curve
 * leaves free.
 */
function crossingMarks(across, levelOf, x) {
  const candidates = data.crossings?.[chosenPositions.with(across, "*").join()] ?? [];
  const marks = candidates.filter(([, confidence]) => levelOf(confidence));
  const side = ([value, , bound, , isSimulated]) => {
    const isLeft = value > x[0] + 0.6 * (x.at(-1) - x[0]);
    const isAbove = isLeft === (bound === "at_least");
    return `${isAbove !== isSimulated ? "top" : "bottom"} ${isLeft ? "left" : "right"}`;
  };
  return {
    name: "requirements",
    showlegend: false,
    mode: "markers+text",
    cliponaxis: false,
    x: marks.map(([value]) => value),
    y: marks.map(([, confidence]) => levelOf(confidence)),
    text: marks.map((mark) => mark[3]),
    textposition: marks.map((mark) => side(mark)),
    textfont: { weight: 600, shadow: "auto" },
    marker: { symbol: "x", size: 10, color: "black" },
    hovertemplate: "The goal is reached at %{text}<extra></extra>",
  };
}

/** Layout for dashed lines at [height, label] pairs. The labels stand outside the frame. */
function levelLines(levels) {
  return {
    margin: { l: 55, r: levels.length ? 60 : 10, t: 10, b: 45 },
    shapes: levels.map(([y]) => ({
      type: "line",
      xref: "paper",
      x0: 0,
      x1: 1,
      y0: y,
      y1: y,
      line: DASHED,
    })),
    annotations: levels.map(([y, text]) => ({
      text,
      y,
      xref: "paper",
      x: 1,
      xanchor: "left",
      xshift: 4,
      showarrow: false,
    })),
  };
}

/**
 * The x axis for a swept key: categories, or numbers, which are logarithmic over a decade or more.
 */
function acrossAxis(key, x) {
  const title = { text: literal(key.title) };
  if (!key.numbers) return { type: "category", title };
  const exponentformat = x[0] < 1e-3 || x.at(-1) > 1e5 ? "power" : "none";
  if (x[0] > 0 && x.at(-1) / x[0] >= 10) return { ...logAxis(x, ""), title, exponentformat };
  return {
    type: "linear",
    title,
    exponentformat,
    ...(x.every(Number.isInteger) && wholeTicks(x.at(-1) - x[0])),
  };
}

/**
 * Draw curves in the element `id`. Each of `series` has `values` for every scenario, and optionally
 * `smooth`, the values to interpolate. `band` is [low, high] for every scenario, and is drawn
 * around the chosen curve. `levels` are horizontal lines.
 */
function showCurves(id, { series, band, isChance, yaxis, unit, levels, levelOf }) {
  const [across, seriesKey] = trendKeys();
  const key = view.keys[across];
  const order = displayOrder(key);
  const x = order.map((index) => key.numbers?.[index] ?? literal(key.texts[index]));
  const allLines = seriesKey === undefined ? [undefined] : displayOrder(view.keys[seriesKey]);
  // Thin the series to the number of colours, but always keep the chosen one.
  const stride = Math.ceil(allLines.length / COLOURS.length);
  const lines = allLines.filter(
    (index, number) => number % stride === 0 || index === chosenPositions[seriesKey],
  );
  const along = (perScenario, line) => {
    const positions =
      seriesKey === undefined ? chosenPositions : chosenPositions.with(seriesKey, line);
    return order.map((index) => perScenario[scenarioAt(positions.with(across, index))]);
  };

  const isFew = order.length <= 20;
  const traces = [];
  for (const { values, smooth, isSimulated } of series) {
    lines.forEach((position, number) => {
      const color = COLOURS[number % COLOURS.length];
      const name = seriesKey === undefined ? "" : literal(view.keys[seriesKey].texts[position]);
      const line = { color, dash: isSimulated ? "dot" : "solid" };
      const points = {
        x,
        y: along(values, position),
        name,
        line,
        legendgroup: String(number),
        showlegend: seriesKey !== undefined && !isSimulated,
        mode: key.numbers && !smooth ? "lines+markers" : "markers",
        marker: {
          color,
          size: key.numbers ? (isFew ? 6 : 3) : isFew ? 10 : 6,
          symbol: isSimulated ? "diamond-open" : "circle",
        },
        hovertemplate: `%{y:.3~r}${unit} at %{x} ${key.numbers ? key.unit : ""}`,
      };
      if (band && !key.numbers && isFew) {
        const [low, high] = band.map((end) =>
          along(end, position).map((y, index) => y - points.y[index]),
        );
        points.error_y = { array: high, arrayminus: low.map((y) => -y), color, thickness: 1 };
      }
      traces.push(points);
      if (key.numbers && smooth) {
        traces.push({
          ...NO_LEGEND_OR_HOVER,
          ...smoothCurve(x, along(smooth, position), isChance),
          mode: "lines",
          line,
          legendgroup: String(number),
        });
      }
    });
  }
  if (key.numbers && band) {
    const [low, high] = band.map((end) => along(end, chosenPositions[seriesKey]));
    // The suffix 28 is the colour's opacity, in hexadecimal.
    const fillcolor = `${COLOURS[lines.indexOf(chosenPositions[seriesKey]) % COLOURS.length]}28`;
    traces.push({
      ...NO_LEGEND_OR_HOVER,
      x: [...x, ...x.toReversed()],
      y: [...low, ...high.toReversed()],
      mode: "none",
      fill: "toself",
      fillcolor,
    });
  }
  if (key.numbers) {
    const chosenPoint = {
      x: [key.numbers[chosenPositions[across]]],
      y: [series[0].values[scenarioAt(chosenPositions)]],
    };
    traces.push(crossingMarks(across, levelOf, x));
    traces.push({
      ...NO_LEGEND_OR_HOVER,
      ...chosenPoint,
      mode: "markers",
      marker: { size: 14, symbol: "circle-open", color: "black" },
    });
  }

  const title = { text: seriesKey === undefined ? "" : `${literal(view.keys[seriesKey].title)}:` };
  const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom", title };
  const extra = {
    ...levelLines(levels),
    legend,
    scattermode: key.numbers ? "overlay" : "group",
    scattergap: 0.5,
  };
  draw(id, traces, layout(acrossAxis(key, x), yaxis, extra));
}
