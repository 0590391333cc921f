// Putting names beside points, clear of each other and of the lines that meet there.

import { svg } from "./dom.js";
import { leastBy, within } from "./measures.js";
import { isolated } from "./words.js";

export const PIXELS_PER_LETTER = 7;
const LINE_HEIGHT = 13;
const MOST_HIDDEN = 12; // In square pixels.
// In order of preference, with y downwards.
const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];

/**
 * A point has a place `at`, a `text`, and any `neighbours` towards which it should not lean. If it
 * is `optional`, it is named only where the name covers nothing.
 * `others` are further marks to leave uncovered, each with a place and a `size`.
 */
export function labelsFor(points, bounds, gap, others = []) {
  const taken = [...points, ...others].map(({ at, size = gap }) => boxAround(...at, size, size));
  return points.flatMap(({ at, text, neighbours = [], optional }) => {
    const beside = SIDES.map((side) => boxBeside(at, side, text, gap, bounds));
    const reach = beside.reduce(boxAroundBoth);
    const near = taken.filter((other) => overlap(reach, other));
    const boxes = beside.map((box, k) => {
      const side = SIDES[k];
      const covered = near.reduce((sum, other) => sum + overlap(box, other), 0);
      return { side, ...box, hidden: covered + overlap(box, box) - overlap(box, bounds) };
    }).filter((box) => !optional || box.hidden < MOST_HIDDEN);
    const best = leastBy(boxes, (box) => box.hidden + 40 * leaning(at, box.side, neighbours));
    if (!best) return [];
    taken.push(best);
    const [x, y] = [(best.left + best.right) / 2, best.bottom - 2];
    return svg("text", { x, y, "text-anchor": "middle", class: "name" }, isolated(text));
  });
}

function boxAround(x, y, width, height) {
  return { left: x - width / 2, right: x + width / 2, top: y - height / 2, bottom: y + height / 2 };
}

function boxAroundBoth(a, b) {
  return {
    left: Math.min(a.left, b.left),
    right: Math.max(a.right, b.right),
    top: Math.min(a.top, b.top),
    bottom: Math.max(a.bottom, b.bottom),
  };
}

function boxBeside([x, y], [dx, dy], text, gap, bounds) {
  const width = PIXELS_PER_LETTER * [...text].length;
  const away = gap / Math.hypot(dx, dy);
  const wished = x + dx * (away + width / 2);
  const middle = within(wished, bounds.left + width / 2, bounds.right - width / 2);
  return boxAround(middle, y + dy * (away + LINE_HEIGHT / 2), width, LINE_HEIGHT);
}

function overlap(a, b) {
  const width = Math.min(a.right, b.right) - Math.max(a.left, b.left);
  return Math.max(0, width) * Math.max(0, Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top));
}

/** From 0, if the side is at least a right angle from every neighbour, to 1. */
function leaning([x, y], [dx, dy], neighbours) {
  const angles = neighbours.map(([nx, ny]) => Math.atan2(ny - y, nx - x) - Math.atan2(dy, dx));
  return Math.max(0, ...angles.map(Math.cos));
}
