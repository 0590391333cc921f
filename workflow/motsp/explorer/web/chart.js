// The chart of trade-offs, and what the pointer and the keys do on it.

import { layOutCloud, MOST_DOTS, MOST_LINES, shadedIn } from "./cloud.js";
import { objectives, ownRoutes, solutions } from "./data.js";
import { byId, html, onResize, placeIn, showIf, svg } from "./dom.js";
import { placeHandles, setUpHandles } from "./handles.js";
import {
  axisMarks,
  captionMarks,
  highlight,
  landmarkMarks,
  limitMarks,
  ownMarks,
} from "./marks.js";
import { leastBy, rangesOf } from "./measures.js";
import { SHADES } from "./palette.js";
import { choose, fullRanges, state, step, update, watch } from "./state.js";
import { distanceTo, parallelView, scatterView } from "./views.js";
import { capitalised, figure, grouped, nameOf, titleOf } from "./words.js";

const REACH = 40; // How many pixels a click may miss a solution by.
const STEPS = {
  ArrowLeft: -1,
  ArrowRight: 1,
  ArrowUp: -1,
  ArrowDown: 1,
  PageUp: -10,
  PageDown: 10,
  Home: -Infinity,
  End: Infinity,
};

const chart = byId("chart");
const layers = {
  axes: svg("g"),
  choice: svg("g"),
  landmarks: svg("g"),
  own: svg("g"),
  captions: svg("g"),
  limits: svg("g"),
  hover: svg("g"),
};
const pairs = objectives.flatMap((across, k) => objectives.slice(k + 1).map((up) => [across, up]));
let view, drawCloud;

export function setUpChart() {
  const hasChart = solutions.length + ownRoutes.length > 1;
  showIf(byId("trade-offs"), hasChart);
  if (!hasChart) return;
  byId("overlay").append(...Object.values(layers));
  offerViews();
  setUpHandles();
  onResize(chart, layOut);
  byId("view").onchange = ({ target }) => update({ view: target.selectedIndex });
  byId("zoom").onchange = ({ target }) => update({ zoomed: target.checked });
  watch(["candidates", "view", "zoomed"], layOut);
  // The axes stand still during a drag.
  watch(
    ["shortlist", "dragging"],
    () => (state.zoomed && !state.dragging ? layOut() : drawShortlist()),
  );
  watch(["chosen", "pinned"], drawChoice);
  watch(["shortlist", "chosen", "pinned"], drawCaptions);
  byId("overlay").onclick = (event) => solutionAt(event) && choose(solutionAt(event));
  byId("overlay").onpointermove = (event) => hover(solutionAt(event));
  byId("overlay").onpointerleave = () => hover(null);
  byId("to-route").onclick = () => byId("solution").scrollIntoView({ behavior: "smooth" });
  document.onkeydown = stepByKey;
}

function offerViews() {
  const titles = pairs.map(([across, up]) => `${titleOf(up)} against ${titleOf(across)}`);
  byId("view").append(...[...titles, "All objectives"].map((title) => html("option", {}, title)));
  showIf(byId("view"), objectives.length > 2);
}

/** Those of the shortlist, widened to the limits, so that each is drawn where it lies. */
function zoomedRanges() {
  return rangesOf(state.shortlist).map(({ best, worst }, k) => {
    const [limit, { sign }] = [state.limits[k], objectives[k]];
    return { best, worst: sign * Math.min(sign * (limit ?? worst), sign * fullRanges[k].worst) };
  });
}

function layOut() {
  const { clientWidth: width, clientHeight: height } = chart;
  const ranges = state.zoomed && state.shortlist.length ? zoomedRanges() : fullRanges;
  const usual = objectives.length > 3 ? pairs.length : 0;
  const place = byId("view").selectedIndex = state.view in byId("view").options
    ? state.view
    : usual;
  const pair = pairs[place];
  byId("zoom").checked = state.zoomed;
  view = pair ? scatterView(pair, ranges, width, height) : parallelView(ranges, width, height);
  drawCloud = layOutCloud(view);
  layers.own.replaceChildren(...ownMarks(view));
  layers.axes.replaceChildren(...axisMarks(view));
  byId("colour-key").replaceChildren(...colourKey(shadedIn(view)));
  drawShortlist();
  drawChoice();
  drawCaptions();
}

function colourKey(objective) {
  if (!objective) return [];
  const { best, worst } = fullRanges[objective.index];
  const shades = html("i", { style: `background: linear-gradient(to right, ${SHADES})` });
  return [
    html("b", {}, titleOf(objective)),
    figure(best, objective),
    shades,
    figure(worst, objective),
  ];
}

function drawShortlist() {
  drawCloud();
  layers.landmarks.replaceChildren(...landmarkMarks(view));
  layers.limits.replaceChildren(...limitMarks(view));
  const [most, marks] = view.parallel ? [MOST_LINES, "lines"] : [MOST_DOTS, "dots"];
  byId("thinned").textContent = state.shortlist.length > most
    ? `${grouped(most)} of the shortlist's ${marks} are drawn.`
    : "";
  placeHandles(view);
}

function drawChoice() {
  const { chosen, pinned } = state;
  layers.choice.replaceChildren(
    ...highlight(view, pinned, "pinned"),
    ...highlight(view, chosen, "chosen"),
  );
  showIf(byId("to-route"), chosen);
  if (chosen) byId("to-route").textContent = `↓ ${capitalised(nameOf(chosen))}: ${costsOf(chosen)}`;
}

function drawCaptions() {
  layers.captions.replaceChildren(...captionMarks(view));
}

function solutionAt(event) {
  const place = placeIn(chart, event);
  const distance = (solution) => distanceTo(place, view.trace(solution));
  const nearest = leastBy([...ownRoutes, ...state.shortlist], distance);
  return nearest && distance(nearest) <= REACH ? nearest : null;
}

function hover(solution) {
  const tooltip = byId("tooltip");
  layers.hover.replaceChildren(...highlight(view, solution, "hovered"));
  showIf(tooltip, solution);
  if (!solution) return;
  tooltip.replaceChildren(html("b", {}, capitalised(nameOf(solution))), costsOf(solution));
}

const costsOf = ({ costs }) =>
  objectives.map((it) => `${titleOf(it)} ${figure(costs[it.index], it)}`).join(" · ");

/** Left and right work all over the page. The other keys scroll it, except on the chart. */
function stepByKey(event) {
  const { key, target, altKey, ctrlKey, metaKey } = event;
  const applies = target === chart || key === "ArrowLeft" || key === "ArrowRight";
  if (!STEPS[key] || !applies || altKey || ctrlKey || metaKey) return;
  if (event.defaultPrevented || target.matches("input:not([type=checkbox]), select, .scrolls")) {
    return;
  }
  event.preventDefault();
  // An arrow moves the way that it points, also where the best value is the greatest.
  const [{ objective }] = view.axes;
  const rises = view.parallel && (key.endsWith("Up") || key.endsWith("Down"));
  step((rises ? -1 : 1) * (objective === state.order ? objective.sign : 1) * STEPS[key]);
}
