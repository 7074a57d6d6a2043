// Helpers that all the page's Plotly plots share.

/** Okabe and Ito's colours, which readers with colour blindness can tell apart. */
const COLOURS = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#555555"];

/** Twelve steps of the colour map viridis, from dark to light. */
const VIRIDIS = (
  "#440154 #482173 #433e85 #38588c #2d708e #25858e #1e9b8a #2ab07f #52c569 #86d549 #c2df23 #fde725"
).split(" ");

/** The colour of one of `count` series. Too many for COLOURS get viridis, without its pale end. */
const seriesColour = (number, count) =>
  count <= COLOURS.length ? COLOURS[number] : VIRIDIS[Math.round((10 * number) / (count - 1))];

/** The y axis of a bar chart, which names the bars from the top down. */
const BAR_NAMES = { type: "category", autorange: "reversed", dtick: 1, ticks: "", ticklabelstandoff: 5 };

/** Escape users' text for Plotly, which would interpret HTML tags and entities. */
const literal = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** A Plotly layout with these axes. Dragging is off, so that a swipe scrolls the page. */
function layout(xaxis, yaxis, extra) {
  const common = { automargin: true, ticks: "outside", zeroline: false, fixedrange: true };
  return {
    margin: { l: 55, r: 10, t: 10, b: 45 },
    font: { family: "system-ui, sans-serif" },
    dragmode: false,
    showlegend: false, // the page lists a legend itself, so that it can wrap on a phone
    xaxis: { ...common, ...xaxis },
    yaxis: { ...common, ...yaxis },
    ...extra,
  };
}

/** A logarithmic axis for rising `edges`. Narrow ranges also get ticks at 2 and 5. */
function logAxis(edges, text) {
  const dtick = edges.at(-1) / edges[0] > 200 ? 1 : "D2";
  return { type: "log", title: { text }, dtick, minorloglabels: "complete", showgrid: false };
}

/** Ticks on whole numbers only. Over a wider span, Plotly's own are whole. */
const wholeTicks = (span) => (span < 12 ? { tick0: 0, dtick: 1 } : {});

/** A thin colour bar with the title `text`. */
const colourBar = (text, extra) => ({ thickness: 12, title: { text, side: "right" }, ...extra });

/** In print, a plot keeps its shape and is scaled to the paper. */
function makeScalable(plot) {
  for (const svg of plot.querySelectorAll("svg.main-svg")) {
    const [width, height] = ["width", "height"].map((name) => svg.getAttribute(name));
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    plot.style.setProperty("--shape", `${width} / ${height}`);
    plot.style.setProperty("--width", `${width}px`);
  }
}

/** Give the plot `id` at least this height, in rem. It grows to match the section beside it. */
const setHeight = (id, height) => byId(id).style.setProperty("--height", `${height}rem`);

/** Add an item to a legend. `swatch` names one of the marks that page.css can draw. */
function addLegendItem(legend, label, swatch, colour) {
  const item = addElement(legend, "li");
  addElement(item, "span", undefined, `swatch ${swatch}`).style.color = colour;
  item.append(label);
}

/** A trace that draws nothing, and only gives the legend an item. */
function legendEntry(label, swatch, color) {
  const isLine = ["line", "dotted"].includes(swatch);
  const symbol = { ring: "circle-open", box: "square" }[swatch] ?? "circle";
  return {
    x: [null],
    y: [null],
    label,
    swatch,
    mode: isLine ? "lines" : "markers",
    line: { color, dash: swatch === "dotted" ? "dot" : "solid" },
    marker: { color, symbol },
    hoverinfo: "skip",
  };
}

/**
 * Draw or update a plot, and keep it scalable for printing. Traces that have a `label`, in plain
 * text, are listed in the legend after any `legendTitle`, each with its `swatch` or else a box.
 */
function draw(elementOrId, traces, plotLayout, legendTitle) {
  const plot = typeof elementOrId === "string" ? byId(elementOrId) : elementOrId;
  const legend = plot.parentNode.querySelector(":scope > .legend");
  legend?.replaceChildren();
  if (legendTitle) addElement(legend, "li", `${legendTitle}:`);
  for (const { label, swatch, marker, line } of traces.filter(({ label }) => label))
    addLegendItem(legend, label, swatch ?? "box", [marker?.color ?? line.color].flat().at(-1));
  const isNew = !plot.data;
  const named = traces.map((trace) => ({ showlegend: Boolean(trace.label), ...trace }));
  Plotly.react(plot, named, plotLayout, { responsive: true, displayModeBar: false });
  if (isNew) plot.on("plotly_afterplot", () => makeScalable(plot));
  fitPlot(plot);
}

/** Redraw a plot if its box has changed size, as it does when the sections around it change. */
function fitPlot(plot) {
  const svg = plot.querySelector("svg");
  if (!svg || !plot.offsetWidth) return;
  const widthChange = plot.offsetWidth - svg.getAttribute("width");
  const heightChange = plot.offsetHeight - svg.getAttribute("height");
  if (Math.hypot(widthChange, heightChange) > 1.5) Plotly.relayout(plot, { autosize: true });
  makeScalable(plot);
}

/** Save a plot as an SVG file that stands alone: with its heading, its scenario and its legend. */
function saveAsSvg(plot, filename) {
  const heading = plot.closest("section").querySelector("h2").textContent;
  // SVG text does not wrap, so the scenario gets a line for each three of its keys.
  const settings = chosenSettings().map((text, index) =>
    index % 3 ? `, ${literal(text)}` : `<br>${literal(text)}`,
  );
  const study = document.querySelector("h1").textContent;
  const text = `<b>${literal(study)}: ${literal(heading)}</b>${settings.join("")}`;
  const top = 70 + 20 * Math.ceil(settings.length / 3);
  const figure = {
    data: plot.data.map((trace) => (trace.label ? { ...trace, name: literal(trace.label) } : trace)),
    layout: {
      ...plot.layout,
      title: { text, font: { size: 14 }, x: 0.01, y: 1, yanchor: "top", pad: { t: 22 } },
      margin: { ...plot.layout.margin, t: top, b: 110 },
      showlegend: true,
      legend: { ...plot.layout.legend, orientation: "h", yref: "container", y: 0, yanchor: "bottom" },
    },
  };
  const size = { width: 800, height: top + 80 + Math.max(plot.offsetHeight, 320) };
  Plotly.downloadImage(figure, { format: "svg", filename, ...size });
}

/** Print one plot on a sheet, below the answer and the menus. It can be saved as a PDF. */
function printAlone(figure) {
  figure.classList.add("alone");
  addEventListener("afterprint", () => figure.classList.remove("alone"), { once: true });
  print();
}

/**
 * Under each plot, link to the run's PDF if one shows this scenario, and add buttons to print or
 * save the plot.
 */
function linkFigures() {
  const isChosen = (file) =>
    view.keys.every(
      ({ key }, number) =>
        !Object.hasOwn(file.at, key) || file.at[key].includes(chosenPositions[number]),
    );
  for (const figure of document.querySelectorAll("figure")) {
    const caption = figure.querySelector("figcaption");
    const name = figure.dataset.figure;
    const pdf = data.figures.find((file) => file.name === name && isChosen(file));
    caption.replaceChildren();
    if (pdf)
      addElement(caption, "a", "PDF").href = pdf.file.split("/").map(encodeURIComponent).join("/");
    addElement(caption, "button", pdf ? "Print" : "Print to PDF").onclick = () =>
      printAlone(figure);
    const plot = figure.querySelector(":scope > .plot");
    if (plot) addElement(caption, "button", "Save as SVG").onclick = () => saveAsSvg(plot, name);
  }
}
