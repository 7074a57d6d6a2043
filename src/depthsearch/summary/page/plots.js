// Helpers that all the page's Plotly plots share.

/** Okabe and Ito's colours, which readers with colour blindness can tell apart. */
const COLOURS = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#555555"];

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

/** Draw or update a plot, and keep it scalable for printing. */
function draw(elementOrId, traces, plotLayout) {
  const plot = typeof elementOrId === "string" ? byId(elementOrId) : elementOrId;
  const isNew = !plot.data;
  const isResized =
    !isNew && Math.abs(plot.offsetHeight - plot.querySelector("svg").getAttribute("height")) > 1;
  Plotly.react(plot, traces, plotLayout, { responsive: true, displayModeBar: false });
  if (isNew) plot.on("plotly_afterplot", () => makeScalable(plot));
  if (isResized) Plotly.relayout(plot, { autosize: true });
  makeScalable(plot);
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
    if (plot)
      addElement(caption, "button", "Save as SVG").onclick = () =>
        Plotly.downloadImage(plot, { format: "svg", filename: name, width: null, height: null });
  }
}
