// A proposal's yield against the total time. `proposal.py` makes data.proposal.

/** Draw the curve of the scenario with this position in the sweep, and mark its own budget. */
function showProposal(scenario) {
  const curve = data.proposal.curves[scenario];
  byId("proposal-section").hidden = !curve;
  if (!curve) return;
  const [title, hours, yields, targets] = curve;
  const { requested } = data.proposal;
  const digits = (number) => Number(number.toPrecision(3));
  byId("proposal-about").textContent =
    `The survey is planned again for each total time. The dot is the request: ` +
    `${digits(yields[requested])} in ${digits(hours[requested])} hours.`;
  const traces = [
    {
      x: [0, ...hours], y: [0, ...yields], customdata: [0, ...targets],
      mode: "lines", line: { color: COLOURS[0] },
      hovertemplate: "%{y:.3r} in %{x:.3r} hours, from %{customdata} stars<extra></extra>",
    },
    {
      x: [hours[requested]], y: [yields[requested]], mode: "markers", hoverinfo: "skip",
      marker: { color: COLOURS[0], size: 11, line: { color: "black", width: 1 } },
    },
  ];
  const axis = (text) => ({ title: { text }, rangemode: "tozero" });
  draw("proposal", traces, layout(axis("Total time, with overheads (hours)"), axis(title)));
}

sections.push({ show: showProposal });
