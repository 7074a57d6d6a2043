// What the plots share.

const COLOURS = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#555555"];

/** Plotly reads tags and entities in text. */
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** Nothing can be dragged, so that a swipe scrolls the page. */
function layout(xaxis, yaxis, more) {
  const common = { automargin: true, ticks: "outside", zeroline: false, fixedrange: true };
  return {
    margin: { l: 55, r: 10, t: 10, b: 45 },
    font: { family: "system-ui, sans-serif" },
    dragmode: false,
    xaxis: { ...common, ...xaxis },
    yaxis: { ...common, ...yaxis },
    ...more,
  };
}

function logAxis(edges, text) {
  const dtick = edges.at(-1) / edges[0] > 200 ? 1 : "D2";
  return { type: "log", title: { text }, dtick, minorloglabels: "complete", showgrid: false };
}

/** Ticks on whole numbers only. Over a wider span, Plotly's own are whole. */
const wholeTicks = (span) => (span < 12 ? { tick0: 0, dtick: 1 } : {});

const colourBar = (text, more) => ({ thickness: 12, title: { text, side: "right" }, ...more });

/** In print, a plot keeps its shape and is scaled to the paper. */
function makeScalable(plot) {
  for (const picture of plot.querySelectorAll("svg.main-svg")) {
    const [width, height] = ["width", "height"].map((name) => picture.getAttribute(name));
    picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
    plot.style.setProperty("--shape", `${width} / ${height}`);
    plot.style.setProperty("--width", `${width}px`);
  }
}

/** `where` is an element or its id. */
function draw(where, traces, frame) {
  const plot = typeof where === "string" ? byId(where) : where;
  const isNew = !plot.data;
  const isResized = !isNew && Math.abs(plot.offsetHeight - plot.querySelector("svg").getAttribute("height")) > 1;
  Plotly.react(plot, traces, frame, { responsive: true, displayModeBar: false });
  if (isNew) plot.on("plotly_afterplot", () => makeScalable(plot));
  if (isResized) Plotly.relayout(plot, { autosize: true });
  makeScalable(plot);
}

/** One sheet, with the answer and the menus above the plot. The browser can save it as a PDF. */
function printAlone(figure) {
  figure.classList.add("alone");
  addEventListener("afterprint", () => figure.classList.remove("alone"), { once: true });
  print();
}

/** Under each plot: the run's PDF, if one has this scenario, and the plot as it is shown. */
function linkFigures() {
  const isChosen = ({ at }) => view.keys.every(({ key }, n) => !Object.hasOwn(at, key) || at[key].includes(chosen[n]));
  for (const figure of document.querySelectorAll("figure")) {
    const caption = figure.querySelector("figcaption");
    const name = figure.dataset.figure;
    const pdf = data.figures.find((each) => each.name === name && isChosen(each));
    caption.replaceChildren();
    if (pdf) add(caption, "a", "PDF").href = pdf.file.split("/").map(encodeURIComponent).join("/");
    add(caption, "button", pdf ? "Print" : "Print to PDF").onclick = () => printAlone(figure);
    const plot = figure.querySelector(":scope > .plot");
    if (plot) add(caption, "button", "Save as SVG").onclick = () => Plotly.downloadImage(plot, { format: "svg", filename: name, width: null, height: null });
  }
}
