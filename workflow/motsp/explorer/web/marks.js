// What is drawn over the solutions: axes, limits, landmarks, and the chosen and pinned ones.

import { ownRoutes } from "./data.js";
import { svg } from "./dom.js";
import { labelsFor, PIXELS_PER_LETTER } from "./labels.js";
import { state } from "./state.js";
import { ticksOf } from "./views.js";
import { isolated, shortened, titleOf } from "./words.js";

const STAR = "M0-9 2.5-3.2 8.6-2.8 4 1.3 5.3 7.3 0 4.1-5.3 7.3-4 1.3-8.6-2.8-2.5-3.2Z";
const DIAMOND = "M0-6 6 0 0 6-6 0Z";
const CROSS = "M-7-7 7 7M-7 7 7-7";
const LEAST_CAPTIONED_WIDTH = 400;
const MOST_AVOIDED_DOTS = 500; // Captions are placed anew all through a drag.

const label = (x, y, anchor, text, kind = "") =>
  svg("text", { x, y, "text-anchor": anchor, class: kind }, text);

export function axisMarks(view) {
  return view.axes.flatMap((axis) => [...tickMarks(axis, view), titleMark(axis, view)]);
}

/** The line through the box at a pixel of an upright axis, or of a level one. */
function lineAcross(box, pixel, upright) {
  return upright ? `M${box.left} ${pixel}H${box.right}` : `M${pixel} ${box.top}V${box.bottom}`;
}

function tickMarks(axis, { box, parallel }) {
  const { scale, at, upright } = axis;
  const ticks = ticksOf(axis).flatMap((tick) => {
    const pixel = scale.pixel(tick.value);
    return [
      parallel
        ? svg("path", { d: `M${at} ${pixel}h-5`, class: "spine" })
        : svg("path", { d: lineAcross(box, pixel, upright), class: "grid" }),
      upright
        ? label(at - (parallel ? 12 : 22), pixel + 4, "end", tick.label)
        : label(pixel, at + 33, "middle", tick.label),
    ];
  });
  return [svg("path", { d: lineAcross(box, at, !upright), class: "spine" }), ...ticks];
}

function titleMark({ objective, at, upright, room }, { box, parallel }) {
  if (parallel) {
    const most = Math.max(3, Math.floor(room / PIXELS_PER_LETTER));
    const text = shortened((objective.maximized ? "↑" : "") + objective.title, most);
    return label(at, 16, "middle", isolated(text), "title");
  }
  const text = titleOf(objective) + (objective.maximized ? ", more is better" : "");
  return upright
    ? label(0, 14, "start", text, "title")
    : label(box.right, at + 51, "end", text, "title");
}

/** The axes that have a limit in sight, each with its `pixel` and `text`. */
function limitedAxes({ axes }) {
  return axes.flatMap((axis) => {
    const { objective, scale } = axis;
    const limit = state.limits[objective.index];
    if (limit === null || limit < scale.low || limit > scale.high) return [];
    const text = `${objective.maximized ? "≥" : "≤"} ${Number(limit.toPrecision(10))}`;
    return { ...axis, pixel: scale.pixel(limit), text };
  });
}

/** A line and a caption for each limit. */
export function limitMarks(view) {
  const { box, parallel } = view;
  return limitedAxes(view).flatMap(({ at, upright, pixel, text }) => {
    if (parallel) return [label(at + 32, pixel + 4, "start", text, "limit")];
    return [
      svg("path", { d: lineAcross(box, pixel, upright), class: "limit" }),
      upright
        ? label(box.right, pixel - 6, "end", text, "limit")
        : label(pixel, box.top - 4, "middle", text, "limit"),
    ];
  });
}

/** A mark over each letter of a limit's caption inside a scatter. They overlap, so weigh much. */
function lettersOfLimits(view) {
  return limitedAxes(view).filter((axis) => axis.upright).flatMap(({ pixel, text }) =>
    [...text].map((_, k) => ({
      at: [view.box.right - (k + 0.5) * PIXELS_PER_LETTER, pixel - 12],
      size: 22,
    }))
  );
}

export function landmarkMarks(view) {
  return state.landmarks.map(({ objective, solution }) => {
    const trace = view.trace(solution);
    const corners = objective && view.parallel ? [trace[objective.index]] : trace;
    const [d, kind] = objective ? [DIAMOND, "best"] : [STAR, "compromise"];
    const shapes = corners.map((corner) => svg("path", { d, transform: `translate(${corner})` }));
    return svg("g", { class: kind }, ...shapes);
  });
}

export function ownMarks(view) {
  return ownRoutes.map((own) => {
    const trace = view.trace(own);
    const crosses = trace.map((corner) =>
      svg("path", { d: CROSS, transform: `translate(${corner})` })
    );
    return svg("g", { class: "own" }, svg("polyline", { points: trace.join(" ") }), ...crosses);
  });
}

/** The landmarks and the pinned solution by name. A phone and parallel axes have no room. */
export function captionMarks(view) {
  if (view.parallel || view.box.right < LEAST_CAPTIONED_WIDTH) return [];
  const roles = state.landmarks.map(({ objective, solution }) => ({
    solution,
    role: objective ? `best ${shortened(objective.noun, 16)}` : "compromise",
  }));
  for (const solution of ownRoutes) {
    roles.push({ solution, role: shortened(solution.front.label, 24) });
  }
  if (state.pinned) roles.push({ solution: state.pinned, role: "pinned" });
  const points = [...new Set(roles.map(({ solution }) => solution))].map((solution) => {
    const text = roles.filter((it) => it.solution === solution).map((it) => it.role).join(", ");
    return { at: view.trace(solution)[0], text };
  });
  const stride = Math.ceil(state.shortlist.length / MOST_AVOIDED_DOTS);
  const mark = (size) => (solution) => ({ at: view.trace(solution)[0], size });
  const dots = state.shortlist.filter((_, at) => at % stride === 0).map(mark(8));
  // A caption near the chosen solution's ring would seem to name it.
  const ring = !state.chosen || roles.some((it) => it.solution === state.chosen)
    ? []
    : [mark(40)(state.chosen)];
  return labelsFor(points, view.box, 13, [...dots, ...ring, ...lettersOfLimits(view)]);
}

/** A ring around a solution's dot, or a bold line along its line. */
export function highlight(view, solution, kind) {
  if (!solution) return [];
  const trace = view.trace(solution);
  const rings = trace.map(([cx, cy]) => svg("circle", { cx, cy, r: trace.length > 1 ? 3 : 11 }));
  return [svg("g", { class: kind }, svg("polyline", { points: trace.join(" ") }), ...rings)];
}
