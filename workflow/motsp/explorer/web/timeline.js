// The chosen plan against the clock: a line for each stop, with its travel, waiting, stay and windows.

import { byId, html, showIf } from "./dom.js";
import { within } from "./measures.js";
import { styleOf } from "./palette.js";
import { state } from "./state.js";
import { multiplesBetween, roundSpacing } from "./views.js";
import { timeText } from "./words.js";

const LINES_IN_SIGHT = 20; // Only so many are made during a drag.
const MOST_TICKS = 5;
const [HOUR, DAY] = [3600, 86400];
const TICK_SECONDS = [60, 300, 600, 900, 1800, ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR)];

export function showTimeline(plan) {
  showIf(byId("timing"), plan?.routes.times);
  if (!plan?.routes.times) return;
  const { clock } = plan.routes;
  const first = Math.min(...plan.parts.map(({ steps }) => steps[0].times.departs));
  const last = Math.max(...plan.parts.map(({ steps }) => steps.at(-1).times.ends));
  const margin = (last - first) * 0.03 || 1;
  const [low, high] = [first - margin, last + margin];
  const percent = (time) => 100 * (within(time, low, high) - low) / (high - low);
  const bar = (kind, from, to, title) => {
    const style = `left: ${percent(from)}%; width: ${percent(to) - percent(from)}%`;
    const span = [from, to].map((time) => (Number.isFinite(time) ? timeText(time, clock) : ""));
    return html("i", { class: kind, style, title: `${title} ${span.join("–")}` });
  };
  const ticks = ticksBetween(low, high, clock).map((time) =>
    html("span", { style: `left: ${percent(time)}%` }, timeText(time, clock))
  );
  const lines = plan.parts.flatMap((part) => [
    ...(plan.parts.length > 1
      ? [() => html("li", { class: "part" }, `Route ${part.index + 1}`)]
      : []),
    ...part.steps.filter((step) => step.role !== "passed").map((step) => () =>
      stopLine(step, bar, clock)
    ),
  ]);
  byId("timeline").replaceChildren(
    html("li", { class: "ticks", "aria-hidden": true }, html("bdi"), html("div", {}, ...ticks)),
    ...lines.slice(0, state.dragging ? LINES_IN_SIGHT : Infinity).map((make) => make()),
  );
}

/** From the end of the visit before, over the places passed, to the end of this one. */
function stopLine(step, bar, clock) {
  const { times, to: place } = step;
  const bars = place.windows.map(({ from, to }) =>
    bar("window", from ?? -Infinity, to ?? Infinity, "Window")
  );
  const spans = [["wait", times.arrives, times.starts, "Waiting"], [
    "stay",
    times.starts,
    times.ends,
    "Stay",
  ]];
  for (
    let leg = step;
    leg.previous && (leg === step || leg.role === "passed");
    leg = leg.previous
  ) {
    const before = leg.previous.times;
    spans.push(["travel", before.departs, leg.times.arrives, "Travel"], [
      "wait",
      before.ends,
      before.departs,
      "Waiting",
    ]);
  }
  bars.push(...spans.filter(([, from, to]) => to > from).map((span) => bar(...span)));
  const time = timeText(step.role === "start" ? times.departs : times.starts, clock, () => "");
  return html(
    "li",
    { style: `--route: ${styleOf(step.part.index).colour}` },
    html("bdi", { title: place.name }, place.name),
    html("div", { role: "img", "aria-label": bars.map((it) => it.title).join(", ") }, ...bars),
    html("time", {}, time),
  );
}

function ticksBetween(low, high, { isOfDay, decimals }) {
  const least = Math.max((high - low) / MOST_TICKS, 10 ** -decimals);
  const spacing = isOfDay
    ? TICK_SECONDS.find((size) => size >= least) ?? DAY * Math.ceil(least / DAY)
    : roundSpacing(least);
  return multiplesBetween(Math.max(0, low), high, spacing);
}
