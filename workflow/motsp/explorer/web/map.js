// The chosen plan among its places, over the streets if its legs come from a street map.

import { decodeLine, endsOf, isVisit, modeNames, shapeOf } from "./data.js";
import { blank, byId, html, onResize, showIf, svg } from "./dom.js";
import { labelsFor } from "./labels.js";
import { leastBy, within } from "./measures.js";
import { STREET_STROKES, styleOf } from "./palette.js";
import { state } from "./state.js";
import { setUpGestures, Viewport } from "./viewport.js";
import { isolated, shortened } from "./words.js";

const MOST_LARGE_MARKS = 60; // With more stops in sight, marks and lines are finer.
const MOST_LABELS = 120;
const MOST_PASSED = 200;
const LEAST_ARROWED_LEG = 36; // In pixels.
const LEG_REACH = 14; // How many pixels a click may miss a leg by.

const map = byId("map");
const [legLayer, placeLayer] = [svg("g"), svg("g")];
let shown; // The plan, the legs that the pinned plan lacks, and those that only it has.
let viewport, mapSize, markedLeg, drawnPlaces, drawnStreets;

/** `onLeg` is called with a leg that is clicked. */
export function setUpMap(onLeg) {
  const move = (change) => {
    change(viewport);
    redrawMap();
  };
  map.append(legLayer, placeLayer);
  setUpGestures(map, move, (pixel) => onLeg(legAt(pixel)));
  onResize(map, () => shown && redrawMap());
}

/** Several routes differ in colour, and modes in their dashes. With one route, in both. */
export function strokeOf({ mode, part }, plan) {
  const style = styleOf(Math.max(0, modeNames.indexOf(mode)));
  const { colour } = plan.parts.length > 1
    ? (part ? styleOf(part.index) : { colour: "gray" })
    : style;
  return { class: "leg", stroke: colour, "stroke-dasharray": style.dashes };
}

export const sample = (stroke) =>
  svg("svg", { class: "sample", "aria-hidden": true }, svg("path", { d: "M2 6H26", ...stroke }));

export function showMap(plan, added, dropped) {
  // A leg that has only changed its mode lies under the new one, unless it takes other streets.
  const taken = new Set(plan.legs.map(endsOf));
  const bypassed = dropped.filter((leg) =>
    leg.from.position && (leg.line || !taken.has(endsOf(leg)))
  );
  [shown, markedLeg] = [{ plan, added, bypassed }, null];
  viewport = plan.routes.viewport ??= new Viewport(plan.routes);
  const { streets } = plan.routes;
  showIf(byId("credit"), streets);
  if (streets) {
    Object.assign(byId("credit"), { textContent: streets.credit, href: streets.licence });
  }
  byId("map-key").replaceChildren(...mapKey().map((key) => html("li", {}, ...key)));
  redrawMap(state.dragging);
}

/** Marks one leg, or none. With `framed`, the map moves to it. */
export function markLeg(leg, framed = false) {
  if (!shown?.plan.legs.includes(leg ?? markedLeg)) return;
  markedLeg = leg;
  if (framed) viewport.frame(shapeOf(leg));
  redrawMap();
}

function mapKey() {
  const { plan, added, bypassed } = shown;
  const passed = plan.steps.filter((step) => step.role === "passed").length;
  const modes = modeNames.filter((mode) => plan.legs.some((leg) => leg.mode === mode));
  const parts = plan.parts.length > 1 ? plan.parts : [];
  return [
    ["■", " start"],
    !plan.routes.closed && ["◉", " end"],
    passed && passed <= MOST_PASSED && ["•", " passed through"],
    plan.leftOut.length && ["×", " left out"],
    ...parts.map((part) => [sample({ ...strokeOf({ part }, plan) }), `route ${part.index + 1}`]),
    ...modes.map((mode) => [sample(strokeOf({ mode }, plan)), isolated(mode)]),
    added.length && [sample({ class: "added" }), "differs from the pinned route"],
    bypassed.length && [sample({ class: "dropped" }), "only in the pinned route"],
  ].filter(Boolean);
}

/** A drag shows one plan after another, and is in a hurry. The map itself does not move then. */
function redrawMap(isHurried = false) {
  const { plan, added, bypassed } = shown;
  // Measuring makes the browser lay out the whole page.
  if (!isHurried || !mapSize?.width) mapSize = map.getBoundingClientRect();
  const { width, height } = mapSize;
  Object.assign(viewport, { width, height });
  const project = viewport.projection();
  const traces = new Map(
    [...plan.legs, ...bypassed].map((leg) => [leg, shapeOf(leg).map(project)]),
  );
  const lines = (legs, stroke) =>
    svg("path", { d: legs.map((leg) => pathOf(traces.get(leg))).join(""), ...stroke });
  const alike = Map.groupBy(plan.legs, (leg) => `${leg.part.index} ${leg.mode}`);
  const inSight = (place) =>
    project(place.position).every((at, k) => at >= 0 && at <= [width, height][k]);
  const stops = [...new Set(plan.steps.filter(isVisit).map((step) => step.to))].filter(inSight);
  const passed = [...new Set(plan.steps.map((step) => step.to)).difference(new Set(stops))].filter(
    inSight,
  );
  const leftOut = plan.leftOut.filter(inSight);
  const few = stops.length <= MOST_LARGE_MARKS;
  shown.traces = traces;
  map.classList.toggle("crowded", !few);
  map.classList.toggle("zoomed", viewport.zoom > 1);
  legLayer.replaceChildren(
    lines(added, { class: "added" }),
    lines(bypassed, { class: "dropped" }),
    lines(markedLeg ? [markedLeg] : [], { class: "marked" }),
    lines([], { class: "tether", d: tethers(plan, traces, project) }),
    ...[...alike.keys()].sort().map((key) =>
      lines(alike.get(key), strokeOf(alike.get(key)[0], plan))
    ),
    ...plan.legs.flatMap((leg) => arrowhead(traces.get(leg), strokeOf(leg, plan).stroke, few)),
  );
  const kinds = new Map([
    ...(passed.length <= MOST_PASSED ? passed : []).map((place) => [place, "junction"]),
    ...leftOut.map((place) => [place, "left-out"]),
    // The start and the ends lie over the stops next to them.
    ...stops.map((place) => [place, kindOf(place, plan)])
      .sort(([, a], [, b]) => (b === "stop") - (a === "stop")),
  ]);
  // Among the same places, the names can stand where they are.
  if (!isHurried || !areDrawn(kinds)) {
    placeLayer.replaceChildren(
      ...[...kinds].map(([place, kind]) => placeMark(place, kind, project)),
      ...names([...stops, ...leftOut, ...(viewport.zoom > 1 ? passed : [])], project, few),
    );
    drawnPlaces = kinds;
  }
  drawStreets(plan.routes.streets, project);
}

const areDrawn = (kinds) =>
  kinds.size === drawnPlaces?.size &&
  [...kinds].every(([place, kind]) => drawnPlaces.get(place) === kind);

const pathOf = (trace) => `M${trace.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;

/** From each place to the street at which its legs begin and end. */
function tethers({ legs }, traces, project) {
  const ends = legs.filter((leg) => leg.line).flatMap((leg) => [
    pathOf([project(leg.from.position), traces.get(leg)[0]]),
    pathOf([project(leg.to.position), traces.get(leg).at(-1)]),
  ]);
  return [...new Set(ends)].join("");
}

/** The start's name, and as many others as have room. Zooming in makes room for the rest. */
function names(places, project, few) {
  const neighbours = new Map(places.map((place) => [place, []]));
  for (const [leg, trace] of shown.traces) {
    neighbours.get(leg.from)?.push(trace[1]);
    neighbours.get(leg.to)?.push(trace.at(-2));
  }
  const stride = Math.ceil(places.length / MOST_LABELS);
  const needed = [markedLeg?.from, markedLeg?.to, shown.plan.steps[0].to]
    .filter((place) => neighbours.has(place));
  const named = [...new Set([...needed, ...places.filter((_, at) => at % stride === 0)])];
  const points = named.map((place) => ({
    at: project(place.position),
    text: shortened(place.name, 24),
    neighbours: neighbours.get(place),
    optional: !needed.includes(place),
    size: few ? 8 : 3,
  }));
  return labelsFor(points, { left: 0, right: viewport.width, top: 0, bottom: viewport.height }, 8);
}

/** The streets are drawn anew only when the map has moved, since they may be very many. */
function drawStreets(streets, project) {
  const { zoom, centre, width, height } = viewport;
  const key = [streets, zoom, ...centre, width, height];
  if (drawnStreets?.every((value, at) => value === key[at])) return;
  drawnStreets = key;
  const context = blank(byId("streets"));
  if (!streets) return;
  streets.decoded ??= Object.entries(streets.background).map((
    [kind, lines],
  ) => [kind, lines.map(decodeLine)]);
  for (const [kind, lines] of streets.decoded) {
    const { colour, width: thickness } = STREET_STROKES[kind];
    Object.assign(context, {
      strokeStyle: colour,
      lineWidth: thickness * Math.min(zoom, 9) ** 0.4,
    });
    for (const trace of lines.map((line) => line.map(project))) {
      const beyond = (k, end) => trace.every((at) => at[k] < 0) || trace.every((at) => at[k] > end);
      if (beyond(0, width) || beyond(1, height)) continue;
      context.beginPath();
      for (const [x, y] of trace) context.lineTo(x, y);
      context.stroke();
    }
  }
}

const segmentsOf = (trace) => trace.slice(1).map((end, at) => [trace[at], end]);
const lengthOf = ([[x0, y0], [x1, y1]]) => Math.hypot(x1 - x0, y1 - y0);

function legAt([x, y]) {
  const gap = (segment) => {
    const [[x0, y0], [x1, y1]] = segment;
    const along = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / lengthOf(segment) ** 2 || 0;
    const share = within(along, 0, 1);
    return Math.hypot(x0 + share * (x1 - x0) - x, y0 + share * (y1 - y0) - y);
  };
  const distance = (leg) => gap(leastBy(segmentsOf(shown.traces.get(leg)), gap));
  const nearest = leastBy(shown.plan.legs, distance);
  return nearest && distance(nearest) <= LEG_REACH ? nearest : null;
}

/** On the leg's longest straight piece. */
function arrowhead(trace, fill, large) {
  if (lengthOf([trace[0], trace.at(-1)]) < LEAST_ARROWED_LEG) return [];
  const [[x0, y0], [x1, y1]] = leastBy(segmentsOf(trace), (segment) => -lengthOf(segment));
  const angle = Math.atan2(y1 - y0, x1 - x0) * 180 / Math.PI;
  const transform = `translate(${x0 + 0.6 * (x1 - x0)} ${y0 + 0.6 * (y1 - y0)}) rotate(${angle})`;
  const d = large ? "M5 0-4-4.5V4.5Z" : "M3.5 0-2.5-2.8V2.8Z";
  return [svg("path", { d, transform, fill })];
}

function kindOf(place, { steps, parts }) {
  if (place === steps[0].to) return "start";
  return parts.some((part) => part.steps.at(-1).to === place) ? "end" : "stop";
}

function placeMark(place, kind, project) {
  const [x, y] = project(place.position);
  const [tag, shape] = {
    "start": ["rect", { x: x - 5, y: y - 5, width: 10, height: 10 }],
    "left-out": ["path", { d: `M${x - 4} ${y - 4}l8 8m0-8l-8 8` }],
  }[kind] ?? ["circle", { cx: x, cy: y, r: kind === "junction" ? 2 : 4 }];
  return svg(tag, { class: kind, ...shape }, svg("title", {}, place.name));
}
