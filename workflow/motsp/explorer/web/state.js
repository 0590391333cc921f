// The one state of the page. A part of the page changes it through `update`, and every part is
// then drawn from it, so that none can show an earlier state.

import { firstChoice, fronts, hasRoute, objectives, ownRoutes, solutions } from "./data.js";
import { bestIn, compromiseIn, nearestTo, rangesOf, within } from "./measures.js";

export const fullRanges = rangesOf([...solutions, ...ownRoutes]);

/** What the reader can set. A value is replaced, never changed in place. */
export const defaults = {
  limits: objectives.map(() => null), // Each is inclusive.
  hiddenFronts: [],
  wanted: firstChoice, // The solution last asked for. It comes back when the limits allow.
  pinned: null,
  view: null, // The place in the chart's menu.
  zoomed: false,
  order: objectives[0], // Of the table, and of the arrow keys.
};

export const state = {
  ...defaults,
  dragging: false,
  // The rest follows from the above.
  candidates: [], // The solutions of the fronts that are shown, in order.
  shortlist: [], // The candidates within the limits.
  landmarks: [], // The best of the shortlist in each objective, and its compromise.
  chosen: null, // The solution on show. There is none if the shortlist is empty.
};

const watchers = [];

/** Calls the listener whenever one of these parts of the state has changed. */
export function watch(keys, listener) {
  watchers.push({ keys, listener, seen: [] });
}

/** Several updates in a row with one `cause`, such as typing a number, are one step for Back. */
export function update(changes, cause = null) {
  Object.assign(state, changes);
  if (changes.hiddenFronts || changes.order) state.candidates = candidatesNow();
  if (changes.hiddenFronts || changes.order || changes.limits) {
    state.shortlist = state.candidates.filter(isWithinLimits);
    state.landmarks = state.shortlist.length ? landmarksOf(state.shortlist) : [];
  }
  state.chosen = choiceNow();
  for (const watcher of watchers) {
    const now = watcher.keys.map((key) => state[key]);
    if (now.every((value, at) => value === watcher.seen[at])) continue;
    watcher.seen = now;
    watcher.listener(cause);
  }
}

function candidatesNow() {
  const { index, sign } = state.order;
  return fronts.filter((front) => !state.hiddenFronts.includes(front))
    .flatMap((front) => front.solutions)
    .sort((a, b) => sign * (a.costs[index] - b.costs[index]));
}

const breaks = (costs, limit, k) => limit !== null && objectives[k].sign * (costs[k] - limit) > 0;

export function isWithinLimits({ costs }) {
  for (let k = 0; k < costs.length; k++) if (breaks(costs, state.limits[k], k)) return false;
  return true;
}

function landmarksOf(list) {
  const bests = objectives.map((objective) => ({ objective, solution: bestIn(list, objective) }));
  return objectives.length > 1 ? [...bests, { solution: compromiseIn(list) }] : bests;
}

/** A solution that falls out of the shortlist gives way to the nearest whose route is here. */
function choiceNow() {
  const { shortlist, landmarks } = state;
  const wanted = state.wanted ??= landmarks.at(-1)?.solution;
  if (wanted?.front.isOwn || shortlist.includes(wanted)) return wanted;
  if (!shortlist.length) return null;
  const routed = shortlist.filter(hasRoute);
  return nearestTo(wanted, routed.length ? routed : shortlist, fullRanges);
}

export function setLimit({ index }, value, cause = null) {
  update({ limits: state.limits.with(index, value) }, cause);
}

/** Shows a solution, and lifts whatever would keep it off the shortlist. */
export function choose(wanted, cause = null) {
  if (wanted.front.isOwn || state.shortlist.includes(wanted)) return update({ wanted }, cause);
  update({
    wanted,
    limits: state.limits.map((limit, k) => (breaks(wanted.costs, limit, k) ? null : limit)),
    hiddenFronts: state.hiddenFronts.filter((front) => front !== wanted.front),
  }, cause);
}

/** Moves the choice along the shortlist, and stops at its ends. */
export function step(count) {
  const { shortlist, chosen } = state;
  const place = within(shortlist.indexOf(chosen) + count, 0, shortlist.length - 1);
  if (shortlist.length) choose(shortlist[place], "stepping");
}
