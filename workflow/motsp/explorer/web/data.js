// The fronts, as packing.py wrote them into the page.

import { byId } from "./dom.js";
import { styleOf } from "./palette.js";

const packed = JSON.parse(byId("data").textContent);
const ARRAYS = { u1: Uint8Array, u2: Uint16Array, u4: Uint32Array, f8: Float64Array };
const ROLES = ["start", "stop", "passed", "return"];
const MOMENTS = ["arrives", "starts", "ends", "departs"];

/** Times its `sign`, less of any objective is better. */
export const objectives = packed.objectives.map((objective, index) => ({
  ...objective,
  index,
  sign: objective.maximized ? -1 : 1,
}));

const unpacked = packed.fronts.map(unpackFront);
export const fronts = unpacked.filter((front) => !front.isOwn);
export const solutions = fronts.flatMap((front) => front.solutions);

/** The user's own routes. They can be chosen and pinned, but no limit or count applies to them. */
export const ownRoutes = unpacked.filter((front) => front.isOwn).flatMap((it) => it.solutions);

export const verdicts = packed.verdicts;
export const firstChoice = numbered(packed.chosen);
export const modeNames = [...new Set(unpacked.flatMap((it) => it.routes?.modes ?? []))].sort();

/** The solution with this number, in the front at this position. */
export function numbered(number, position = 0) {
  return unpacked[position]?.solutions.find((solution) => solution.number === number);
}

/** Every solution has its costs and its number in front.csv. Some have a `slot` among the routes. */
function unpackFront({ points, numbers, routed, routes, ...facts }, position) {
  const front = { ...facts, position, style: styleOf(position) };
  const columns = points.map(numbersIn);
  front.routes = routes && unpackRoutes(routes);
  front.solutions = Array.from(numbersIn(numbers), (number, row) => ({
    front,
    number,
    costs: columns.map((column) => column[row]),
    slot: null,
  }));
  numbersIn(routed).forEach((row, slot) => (front.solutions[row].slot = slot));
  front.routedCount = front.solutions.filter(hasRoute).length;
  return front;
}

export function hasRoute(solution) {
  return solution.slot !== null;
}

function unpackRoutes({ places, steps, times, ...facts }) {
  const placeList = places.names.map((name, at) => ({
    name,
    number: places.numbers[at],
    isAsked: places.asked[at],
    position: places.coordinates?.[at],
    windows: places.windows[at],
    details: places.details.map((values) => values[at]),
  }));
  // A step reaches a place, by a leg unless it is the start of a route.
  const stepList = steps.heads.map((head, at) => ({
    from: placeList[steps.tails[at]],
    to: placeList[head],
    role: ROLES[steps.roles[at]],
    mode: facts.modes[steps.modes[at]],
    costs: steps.costs?.[at],
    added: steps.added?.[at] ?? steps.costs?.[at], // With what a change of mode adds.
    way: steps.ways?.[at],
    line: steps.lines?.[at],
  }));
  return { ...facts, places: placeList, steps: stepList, times, mapped: !!places.coordinates };
}

function numbersIn(table) {
  if (!table.values) {
    const text = atob(table.bytes);
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    const stored = new Float64Array(new ARRAYS[table.kind](bytes.buffer));
    table.values = stored.map((value) => (value + table.offset) / table.divisor);
  }
  return table.values;
}

/**
 * A solution's routes, which are its `parts`, and all their steps and legs in the order of travel.
 * A step has the `number` of its stop on its route, and `times` if the trip has a clock.
 */
export function planOf({ front: { routes }, slot }) {
  const ends = numbersIn(routes.ends);
  const [first, parts, legs] = [ends[slot - 1] ?? 0, [], []];
  const sequence = numbersIn(routes.sequences).subarray(first, ends[slot]);
  const steps = Array.from(sequence, (index, at) => {
    const step = { ...routes.steps[index] };
    if (step.role === "start") parts.push({ index: parts.length, steps: [], stops: 0 });
    step.part = parts.at(-1);
    step.previous = step.part.steps.at(-1);
    step.part.steps.push(step);
    if (isVisit(step) && (step.previous || routes.startsAtStop)) step.number = ++step.part.stops;
    if (step.from) step.leg = legs.push(step);
    step.times = routes.times &&
      Object.fromEntries(MOMENTS.map((name, k) => [name, numbersIn(routes.times[k])[first + at]]));
    return step;
  });
  const visited = new Set(steps.filter(isVisit).map((step) => step.to));
  const leftOut = routes.places.filter((place) => place.isAsked && !visited.has(place));
  return { routes, parts, steps, legs, leftOut };
}

export const isVisit = (step) => step.role === "start" || step.role === "stop";

/** The longitudes and latitudes of a polyline with six decimals. See maps/polylines.py. */
export function decodeLine(text) {
  const [points, sums] = [[], [0, 0]];
  for (let at = 0, axis = 1; at < text.length; axis = 1 - axis) {
    let [number, factor, letter] = [0, 1];
    do {
      letter = text.charCodeAt(at++) - 63;
      number += letter % 32 * factor;
      factor *= 32;
    } while (letter >= 32);
    sums[axis] += number % 2 ? -(number + 1) / 2 : number / 2;
    if (!axis) points.push([sums[0] / 1e6, sums[1] / 1e6]);
  }
  return points;
}

/** The positions along a leg: those of its streets, or else its two ends. */
export const shapeOf = (leg) =>
  leg.line ? decodeLine(leg.line) : [leg.from.position, leg.to.position];

/** The same for a leg in either direction, and in any front. */
export const endsOf = (leg) => JSON.stringify([leg.from.name, leg.to.name].sort());

/** The legs of a plan that the other lacks, in both directions. */
export function legsOnlyIn(plan, other) {
  const keyOf = (leg) => JSON.stringify([endsOf(leg), leg.mode, leg.costs]);
  const unmatched = new Map();
  for (const key of other.legs.map(keyOf)) unmatched.set(key, (unmatched.get(key) ?? 0) + 1);
  return plan.legs.filter((leg) => {
    const count = unmatched.get(keyOf(leg)) ?? 0;
    unmatched.set(keyOf(leg), count - 1);
    return count < 1;
  });
}
