// The two ways to lay out the solutions in a box of pixels. A view has
//   axes: for each an objective, a scale, the place `at` which it stands, and its direction;
//   trace(solution): the pixels that stand for a solution, one for a dot and several for a line.

import { objectives } from "./data.js";
import { PIXELS_PER_LETTER } from "./labels.js";
import { within } from "./measures.js";
import { figure } from "./words.js";

const PADDING = 0.04; // Of an axis, at each end.

const widthOfFigures = (objective, ranges) =>
  PIXELS_PER_LETTER *
  Math.max(...Object.values(ranges[objective.index]).map((end) => figure(end, objective).length));

export function scatterView([across, up], ranges, width, height) {
  const box = {
    left: 32 + widthOfFigures(up, ranges),
    right: width - 14,
    top: 30,
    bottom: height - 56,
  };
  const x = scale(ranges[across.index], box.left, box.right);
  const y = scale(ranges[up.index], box.bottom, box.top);
  return {
    box,
    axes: [
      { objective: across, scale: x, at: box.bottom, upright: false },
      { objective: up, scale: y, at: box.left, upright: true },
    ],
    trace: ({ costs }) => [[x.pixel(costs[across.index]), y.pixel(costs[up.index])]],
    shaded: objectives.length === 3 && objectives.find((it) => it !== across && it !== up),
  };
}

export function parallelView(ranges, width, height) {
  // Each axis stands in the middle of its room, but the first must leave its figures theirs.
  const count = objectives.length;
  const first = Math.max(width / count / 2, 12 + widthOfFigures(objectives[0], ranges));
  const room = (width - first) / (count - 0.5);
  const box = { left: 0, right: width, top: 30, bottom: height - 16 };
  const axes = objectives.map((objective, k) => ({
    objective,
    scale: scale(ranges[k], box.bottom, box.top),
    at: first + room * k,
    upright: true,
    room,
  }));
  const trace = ({ costs }) => axes.map((axis, k) => [axis.at, axis.scale.pixel(costs[k])]);
  return { box, axes, trace, parallel: true, shaded: objectives.length > 1 && objectives[0] };
}

/** A linear map of values to pixels, with the least value near `start`. */
function scale({ best, worst }, start, end) {
  const padding = Math.abs(worst - best) * PADDING || 1;
  const [low, high] = [Math.min(best, worst) - padding, Math.max(best, worst) + padding];
  const stretch = (end - start) / (high - low);
  return {
    low,
    high,
    length: Math.abs(end - start),
    pixel: (value) => start + (within(value, low, high) - low) * stretch,
    value: (pixel) => low + (pixel - start) / stretch,
  };
}

/** The smallest power of ten, times 1, 2 or 5, that reaches `least`. */
export function roundSpacing(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

export function multiplesBetween(low, high, spacing) {
  const first = Math.ceil(low / spacing);
  return Array.from(
    { length: Math.floor(high / spacing) - first + 1 },
    (_, at) => (first + at) * spacing,
  );
}

/** Round values along an axis, as many as there is room to label. */
export function ticksOf({ objective, scale: { low, high, length }, upright }) {
  const room = upright ? 30 : 20 + PIXELS_PER_LETTER * figure(high, objective).length;
  const spacing = roundSpacing(Math.max((high - low) * room / length, 10 ** -objective.decimals));
  const decimals = Math.max(0, -Math.floor(Math.log10(spacing)));
  const values = multiplesBetween(low, high, spacing);
  const plain = values.map((value) => value.toFixed(decimals));
  const short = plain.map((text) => Number(text).toExponential().replace("+", ""));
  const labels = short.join("").length + 4 * values.length < plain.join("").length ? short : plain;
  return values.map((value, at) => ({ value, label: labels[at] }));
}

/** How many pixels lie between a place and a solution's trace. */
export function distanceTo([x, y], trace) {
  const next = trace.findIndex((corner) => corner[0] > x);
  if (next < 1) {
    const end = trace.at(next); // Outside a line, its first or last corner is the nearest.
    return Math.hypot(end[0] - x, end[1] - y);
  }
  const [[x0, y0], [x1, y1]] = [trace[next - 1], trace[next]];
  return Math.abs((y1 - y0) * (x - x0) - (x1 - x0) * (y - y0)) / Math.hypot(x1 - x0, y1 - y0);
}
