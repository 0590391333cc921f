// All the solutions, on canvases, since thousands of SVG elements could not follow a drag.

import { fronts, solutions } from "./data.js";
import { blank, byId } from "./dom.js";
import { shareOf } from "./measures.js";
import { EXCLUDED, SHADES } from "./palette.js";
import { fullRanges, isWithinLimits, state } from "./state.js";

export const MOST_LINES = 400; // More would only hide each other.
export const MOST_DOTS = 10_000; // A drag follows so many.
const LEAST_ROUND_RADIUS = 2; // A smaller dot looks the same as a square, which is faster.
const SQUARE_SIDE = 3;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

// Any leading part of this order is spread over the whole front, and stays put during a drag.
const spreadOrder = solutions
  .map((solution, at) => ({ solution, key: (at * GOLDEN_RATIO) % 1 }))
  .sort((a, b) => a.key - b.key)
  .map(({ solution }) => solution);

/** The objective that gives a view its colours, unless the colours tell fronts apart. */
export const shadedIn = (view) => fronts.length === 1 && view.shaded;

/** Draws every solution in grey, and returns the function that draws the shortlist over them. */
export function layOutCloud(view) {
  const inView = ({ costs }) =>
    view.axes.every(({ objective: { index }, scale }) =>
      scale.low <= costs[index] && costs[index] <= scale.high
    );
  const visible = spreadOrder.filter((it) => !state.hiddenFronts.includes(it.front) && inView(it));
  const lines = view.parallel && view.axes.length > 1;
  const marks = visible.map(() => null); // Each is made when it is first drawn.
  const marksOf = (isDrawn) => {
    const found = [];
    for (let at = 0; at < visible.length; at++) {
      if (!isDrawn(visible[at])) continue;
      marks[at] ??= markOf(visible[at], view);
      if (found.push(marks[at]) === (lines ? MOST_LINES : MOST_DOTS)) break;
    }
    // A small front lies on top.
    return fronts.length > 1 && !lines ? found.sort((a, b) => a.radius - b.radius) : found;
  };
  const draw = lines ? drawLines : drawDots;
  draw(blank(byId("backdrop")), marksOf(() => true).map((mark) => ({ ...mark, colour: EXCLUDED })));
  const context = blank(byId("cloud"));
  const { clientWidth, clientHeight } = context.canvas;
  return () => {
    context.clearRect(0, 0, clientWidth, clientHeight);
    draw(context, marksOf(isWithinLimits));
  };
}

function markOf(solution, view) {
  const { front, costs } = solution;
  const shaded = shadedIn(view);
  const share = shaded && shareOf(costs[shaded.index], fullRanges[shaded.index]);
  const trace = view.trace(solution);
  const [[x, y]] = trace;
  return {
    solution,
    trace,
    x,
    y,
    colour: shaded ? SHADES[Math.round(share * (SHADES.length - 1))] : front.style.colour,
    radius: Math.min(5, 16 / front.solutions.length ** 0.27),
  };
}

function drawDots(context, marks) {
  // The marks come in order of size.
  const squares = marks.findLastIndex((mark) => mark.radius < LEAST_ROUND_RADIUS) + 1;
  drawSquares(context, marks.slice(0, squares));
  for (const { solution, x, y, colour, radius } of marks.slice(squares)) {
    context.fillStyle = colour;
    const { corners } = solution.front.style;
    context.beginPath();
    if (!corners.length) context.arc(x, y, radius, 0, 2 * Math.PI);
    for (const [dx, dy] of corners) context.lineTo(x + radius * dx, y + radius * dy);
    context.fill();
  }
}

/** Sets the pixels itself, because the canvas takes many times as long over so many shapes. */
function drawSquares(context, marks) {
  const { width, height } = context.canvas;
  if (!marks.length || !width || !height) return;
  const image = context.createImageData(width, height);
  const pixels = new Int32Array(image.data.buffer);
  const ratio = devicePixelRatio;
  const side = Math.round(SQUARE_SIDE * ratio);
  for (const { x, y, colour } of marks) {
    const corner = Math.round(y * ratio - side / 2) * width + Math.round(x * ratio - side / 2);
    const pixel = pixelOf(colour);
    for (let row = corner; row < corner + side * width; row += width) {
      for (let at = row; at < row + side; at++) pixels[at] = pixel;
    }
  }
  context.putImageData(image, 0, 0);
}

const knownPixels = new Map();

/** The four bytes of a colour such as "#0072b2", as one number. */
function pixelOf(colour) {
  if (!knownPixels.has(colour)) {
    const bytes = Uint8Array.from(`${colour}ff`.match(/\w\w/g), (pair) => parseInt(pair, 16));
    knownPixels.set(colour, new Int32Array(bytes.buffer)[0]);
  }
  return knownPixels.get(colour);
}

function drawLines(context, marks) {
  context.globalAlpha = Math.min(0.9, 7 / Math.sqrt(marks.length));
  context.lineWidth = 1 / devicePixelRatio; // Lines of one pixel are many times faster.
  for (const { trace, colour } of marks) {
    context.strokeStyle = colour;
    context.beginPath();
    for (const [x, y] of trace) context.lineTo(x, y);
    context.stroke();
  }
}
