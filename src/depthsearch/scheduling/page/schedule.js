// The schedule: a timeline of the visits over each star's seasons, and a list of a star's visits.

const [MINUTE_MS, DAY_MS] = [60e3, 86400e3];
const STARS_AT_FIRST = 20; // the rows of the timeline, until the reader asks for all
const [VISIT_COLOUR, SEASON_COLOUR] = ["#0B3C5D", "#CFE1EF"];

/** A time in milliseconds since 1970 as text, to the minute. */
const utcText = (time) => new Date(time).toISOString().slice(0, 16).replace("T", " ");

/** Unpack _listed() of schedule.py into periods, each with a star, a start in ms, and its days. */
const periodsOf = ([positions, minutes, days], stars) =>
  positions.map((position, index) => ({
    star: stars[position],
    start: minutes[index] * MINUTE_MS,
    days: days[index],
  }));

/** A Plotly trace with a bar for each of `periods`, in the period's `row`. */
const timelineBars = (periods, color, label) => ({
  type: "bar",
  orientation: "h",
  y: periods.map(({ row }) => row),
  base: periods.map(({ start }) => new Date(start).toISOString()),
  x: periods.map(({ days }) => days * DAY_MS),
  width: 0.76,
  marker: { color },
  hoverinfo: "skip",
  label,
});

/**
 * A Plotly trace with a tick in the middle of each visit. Most visits are under a pixel wide, so the
 * ticks make them visible, and the one nearest to the pointer tells its date.
 */
const visitTicks = (visits) => ({
  mode: "markers",
  y: visits.map(({ row }) => row),
  x: visits.map(({ start, days }) => new Date(start + (days * DAY_MS) / 2).toISOString()),
  marker: { symbol: "line-ns", size: 9, color: VISIT_COLOUR, line: { color: VISIT_COLOUR, width: 1.5 } },
  hovertext: visits.map(
    ({ star, start, days }) =>
      `${literal(fullName(star))}<br>${threeDigits(days)} days from ${utcText(start)} UTC`,
  ),
  hoverinfo: "text",
});

/** Draw a row with all the `visits`, and under it a row for each of the stars `shown`. */
function drawTimeline(shown, visits, seasons) {
  const rowOf = new Map(shown.map((star, position) => [star, position + 1]));
  const inRows = (periods) =>
    periods
      .filter(({ star }) => rowOf.has(star))
      .map((period) => ({ ...period, row: rowOf.get(period.star) }));
  const placed = [...visits.map((visit) => ({ ...visit, row: 0 })), ...inRows(visits)];
  const traces = [
    timelineBars(inRows(seasons), SEASON_COLOUR, "In season"),
    timelineBars(placed, VISIT_COLOUR, "Visit, with overheads"),
    visitTicks(placed),
  ];
  const names = ["All stars", ...shown.map(usualName)];
  const yaxis = {
    tickvals: names.map((_, row) => row),
    ticktext: names.map(literal),
    range: [names.length - 0.5, -0.5],
    showgrid: false,
  };
  setHeight("timeline", 4 + 1.1 * names.length);
  const options = { barmode: "overlay", hovermode: "closest", margin: { l: 55, r: 10, t: 35, b: 10 } };
  draw("timeline", traces, layout({ type: "date", side: "top" }, yaxis, options));
}

/** Show a scenario's schedule: the best stars, all of them, or those that the search finds. */
function showSchedule(scenario) {
  const schedule = data.schedule.each[data.schedule.of[scenario]];
  byId("schedule-section").hidden = !schedule;
  if (!schedule) return;
  const { stars } = schedule;
  const visits = periodsOf(schedule.visits, stars);
  const search = findStars(stars);
  const isSearch = search.found !== stars;
  const showsAll = urlParameters.has("view.all_stars");
  const shown = showsAll ? search.found : search.found.slice(0, STARS_AT_FIRST);
  reportSearch("schedule-search", search, stars.length);
  byId("schedule-about").textContent =
    "Stars with the greatest yield are at the top. A star is in season when the Sun angle and the " +
    "observing windows allow a visit. Point at a visit for its date, or find a star to list its visits.";
  byId("all-stars").hidden = search.found.length <= STARS_AT_FIRST;
  byId("all-stars").textContent = showsAll
    ? `Show only the best ${STARS_AT_FIRST} stars`
    : `These are the best ${STARS_AT_FIRST} stars. Show all ${search.found.length}`;
  drawTimeline(shown, visits, periodsOf(schedule.seasons, stars));

  const listed = isSearch ? shown.flatMap((star) => visits.filter((visit) => visit.star === star)) : [];
  const cells = ({ star, start, days }) =>
    [fullName(star), utcText(start), utcText(start + days * DAY_MS), threeDigits(days)];
  byId("visit-list").hidden = !listed.length;
  fillTable("visits", listed.map(cells), 3);
}

sections.push({
  prepare() {
    byId("all-stars").addEventListener("click", () => {
      saveInUrl("view.all_stars", urlParameters.has("view.all_stars") ? "" : "yes");
      showSchedule(scenarioAt(chosenPositions));
    });
  },
  show: showSchedule,
  showSearch: showSchedule,
});
