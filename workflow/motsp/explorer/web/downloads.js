// Files made in the browser. They follow results/spelling.py and results/geography.py.

import { fronts, hasRoute, isVisit, modeNames, objectives, planOf, shapeOf } from "./data.js";
import { byId, showIf } from "./dom.js";
import { state, watch } from "./state.js";
import { capitalised, isoDate, nameOf, timeText } from "./words.js";

const GPX = "http://www.topografix.com/GPX/1/1";
const BYTE_ORDER_MARK = "\ufeff"; // Without it, Excel reads a file in the local code page.
const MOMENT_HEADINGS = [["arrive", "arrives"], ["start", "starts"], ["leave", "departs"]];
const ARROW = " > ";

export function setUpDownloads() {
  byId("shortlist-csv").onclick = () => save("shortlist.csv", shortlistCsv(state.shortlist));
  for (
    const [format, write] of Object.entries({ csv: routeCsv, gpx: routeGpx, geojson: routeGeoJson })
  ) {
    byId(`route-${format}`).onclick = () =>
      save(`tour${state.chosen.number}.${format}`, write(state.chosen));
  }
  byId("print").onclick = () => print();
  watch(["shortlist"], () => (byId("shortlist-csv").disabled = !state.shortlist.length));
  watch(["chosen"], () => {
    for (const id of ["route-gpx", "route-geojson"]) {
      showIf(byId(id), state.chosen?.front.routes?.geographic);
    }
  });
}

function save(name, text) {
  const link = document.createElement("a");
  link.download = name;
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. */
const guarded = (text) => (/^'*\s*[=+\-@]/.test(text) ? `'${text}` : text);
const quoted = (cell) => (/[,;"\t\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);

/** `columns` pairs each title with the function that gives its cell. */
function csv(columns, items) {
  const header = columns.map(([title]) => guarded(title));
  const rows = items.map((item, at) => columns.map(([, cell]) => String(cell(item, at))));
  const lines = [header, ...rows].map((row) => `${row.map(quoted).join(",")}\n`);
  return BYTE_ORDER_MARK + lines.join("");
}

const costColumns = (measures) =>
  measures.map((it, k) => [it.name, ({ costs }) => costs?.[k]?.toFixed(it.exactDecimals) ?? ""]);

/** The rows of front.csv, so that motsp reads them again, and where each comes from. */
function shortlistCsv(shortlist) {
  const list = shortlist.toSorted((a, b) =>
    a.front.position - b.front.position || a.number - b.number
  );
  const joined = (names) => guarded(names.map((name) => name.replace(/\s*>\s*/g, ">")).join(ARROW));
  const columns = costColumns(objectives);
  if (list.every(hasRoute)) {
    const places = (it, isListed) => planOf(it).steps.filter(isListed).map((step) => step.to);
    columns.push(["tour", (it) => places(it, isVisit).map((place) => place.number).join(" ")]);
    if (list.every(({ front }) => front.routes.named)) {
      const isListed = (step) => step.role !== "return";
      columns.push(["route", (it) => joined(places(it, isListed).map((place) => place.name))]);
    }
    if (modeNames.length) {
      columns.push(["modes", (it) => joined(planOf(it).legs.flatMap((leg) => leg.mode ?? []))]);
    }
  }
  columns.push(["solution", (it) => it.number]);
  if (fronts.length > 1) columns.push(["front", (it) => guarded(it.front.label)]);
  return csv(columns, list);
}

/** A row for each leg, with what is known of the place that it reaches. */
function routeCsv(solution) {
  const { legs, parts, routes } = planOf(solution);
  const time = (moment) => (leg) => timeText(leg.times[moment], routes.clock, isoDate);
  return csv(
    [
      parts.length > 1 && ["route", (leg) => leg.part.index + 1],
      ["leg", (leg) => leg.leg],
      ["from", (leg) => guarded(leg.from.name)],
      ["to", (leg) => guarded(leg.to.name)],
      ["kind", kindOfStep],
      routes.modes.length && ["mode", (leg) => guarded(leg.mode)],
      routes.streets && ["way", (leg) => leg.way],
      ...(routes.times ? MOMENT_HEADINGS.map(([title, moment]) => [title, time(moment)]) : []),
      ...costColumns(routes.columns),
      ...routes.headings.map((heading, k) => [heading, (leg) => guarded(leg.to.details[k])]),
    ].filter(Boolean),
    legs,
  );
}

const kindOfStep = (step) => (step.previous && step === step.part.steps.at(-1) ? "end" : step.role);

const detailsOf = (place, { headings }) =>
  headings.map((heading, k) => [heading, place.details[k]]).filter(([, text]) => text);

/** A route through the places for each of the plan's routes, and a track if it has streets. */
function routeGpx(solution) {
  const { parts, routes } = planOf(solution);
  const file = document.implementation.createDocument(GPX, "gpx");
  const root = file.documentElement;
  const add = (parent, tag, text = "", attributes = {}) => {
    const element = parent.appendChild(file.createElementNS(GPX, tag));
    // XML cannot hold most control characters.
    element.textContent = text.replace(/[\t\r\n]/g, " ").replace(
      /[\p{Cc}\p{Cs}\ufffe\uffff]/gu,
      "",
    );
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return element;
  };
  const addPoint = (parent, tag, [lon, lat]) =>
    add(parent, tag, "", { lat: lat.toFixed(7), lon: lon.toFixed(7) });
  const addNamed = (tag, { index }) => {
    const element = add(root, tag);
    add(
      element,
      "name",
      capitalised(nameOf(solution)) + (parts.length > 1 ? `, route ${index + 1}` : ""),
    );
    return element;
  };
  root.setAttribute("version", "1.1");
  root.setAttribute("creator", "motsp");
  if (routes.streets) {
    const copyright = add(add(root, "metadata"), "copyright", "", {
      author: routes.streets.credit,
    });
    add(copyright, "license", routes.streets.licence);
  }
  for (const part of parts) {
    const route = addNamed("rte", part);
    for (const step of part.steps) {
      const point = addPoint(route, "rtept", step.to.position);
      const details = step.role === "passed" ? [] : detailsOf(step.to, routes);
      add(point, "name", step.to.name);
      add(point, "cmt", step.number ? `stop ${step.number}` : kindOfStep(step));
      if (details.length) add(point, "desc", details.map((pair) => pair.join(": ")).join("; "));
      if (step.mode) add(point, "type", step.mode);
    }
  }
  for (const part of routes.streets ? parts : []) {
    const segment = add(addNamed("trk", part), "trkseg");
    for (const position of lineOf(part)) addPoint(segment, "trkpt", position);
  }
  return `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(file)}\n`;
}

function lineOf({ steps }) {
  const line = steps.slice(1).flatMap(shapeOf);
  const moves = line.filter((position, at) => `${position}` !== `${line[at - 1]}`);
  return moves.length > 1 ? moves : line;
}

function routeGeoJson(solution) {
  const { steps, legs, parts, leftOut, routes } = planOf(solution);
  const feature = (geometry, properties) => ({ type: "Feature", geometry, properties });
  const point = (place, facts) =>
    feature({ type: "Point", coordinates: place.position }, {
      ...Object.fromEntries(detailsOf(place, routes)),
      ...facts,
      name: place.name,
    });
  const named = (measures, costs) =>
    Object.fromEntries(measures.map((it, k) => [it.name, costs?.[k]]));
  const route = ({ part }) => (parts.length > 1 ? part.index + 1 : undefined);
  const whole = feature(linesGeometry(parts.map(lineOf)), {
    ...named(objectives, solution.costs),
    solution: solution.number,
  });
  const lines = legs.map((leg) =>
    feature(linesGeometry([shapeOf(leg)]), {
      ...named(routes.columns, leg.costs),
      route: route(leg),
      leg: leg.leg,
      from: leg.from.name,
      to: leg.to.name,
      mode: leg.mode,
      way: leg.way,
    })
  );
  const features = [
    ...(legs.length ? [whole] : []),
    ...lines,
    ...steps.filter(isVisit).map((step) =>
      point(step.to, { route: route(step), stop: step.number ?? 0 })
    ),
    ...leftOut.map((place) => point(place, { left_out: true })),
  ];
  const attribution = routes.streets?.credit;
  return `${JSON.stringify({ type: "FeatureCollection", attribution, features })}\n`;
}

/** RFC 7946 asks that a line be cut where it crosses the antimeridian. */
function linesGeometry(lines) {
  const pieces = lines.filter((line) => line.length).flatMap((line) => {
    const cut = [[line[0]]];
    line.slice(1).forEach(([x, y], at) => {
      const [x0, y0] = line[at];
      if (Math.abs(x - x0) > 180) {
        const edge = 180 * Math.sign(x0);
        const latitude = y0 + (y - y0) * ((edge - x0) / (x + 2 * edge - x0) || 0);
        cut.at(-1).push([edge, latitude]);
        cut.push([[-edge, latitude]]);
      }
      cut.at(-1).push([x, y]);
    });
    return cut;
  });
  return pieces.length === 1
    ? { type: "LineString", coordinates: pieces[0] }
    : { type: "MultiLineString", coordinates: pieces };
}
