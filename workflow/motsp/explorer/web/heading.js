// The heading, which says what each front is, which is better, and how the user's own routes fare.

import { fronts, objectives, ownRoutes, solutions, verdicts } from "./data.js";
import { byId, html } from "./dom.js";
import { nearestTo } from "./measures.js";
import { choose, fullRanges, state, update, watch } from "./state.js";
import { capitalised, counted, exchange, grouped, isolated, listed, nameOf } from "./words.js";

export function setUpHeading() {
  const names = listed(objectives.map(({ noun }) => isolated(noun)));
  document.title = solutions.length > 1 && objectives.length > 1
    ? `Trade-offs between ${names}`
    : `The best route found for ${names}`;
  byId("title").textContent = document.title;
  byId("fronts").append(...fronts.map(frontLine));
  byId("verdicts").append(...verdicts.map((text) => html("li", {}, text)));
  byId("verdicts").append(...ownRoutes.map(ownLine));
}

function frontLine(front) {
  const sampled = `This page holds the costs of all, and the routes of ${
    grouped(front.routedCount)
  }.`;
  const sentences = [
    `${counted(front.solutions.length, "solution")}.`,
    front.routes && front.routedCount < front.solutions.length ? sampled : "",
    ...front.notes.map(isolated),
  ];
  const claim = objectives.length > 1 ? "complete" : "optimal";
  const badge = front.complete
    ? html("span", { class: "badge proved" }, `✓ Proved ${claim}`)
    : html("span", { class: "badge" }, `Not proved ${claim}`);
  const text = sentences.filter(Boolean).join(" ");
  return html("li", {}, ...(fronts.length > 1 ? [frontSwitch(front)] : []), badge, " ", text);
}

function frontSwitch(front) {
  const box = html("input", { type: "checkbox", autocomplete: "off" });
  box.onchange = () => {
    const others = state.hiddenFronts.filter((it) => it !== front);
    update({ hiddenFronts: box.checked ? others : [...others, front] });
  };
  watch(["hiddenFronts"], () => (box.checked = !state.hiddenFronts.includes(front)));
  const glyph = html("span", { style: `color: ${front.style.colour}` }, front.style.glyph);
  return html("label", {}, box, glyph, html("b", {}, isolated(front.label)));
}

function ownLine(own) {
  const gaps = ({ costs }) =>
    objectives.map((it) => it.sign * (costs[it.index] - own.costs[it.index]));
  const better = solutions.filter((it) => Math.max(...gaps(it)) <= 0 && Math.min(...gaps(it)) < 0);
  const nearest = better.length && nearestTo(own, better, fullRanges);
  const verdict = nearest
    ? `is beaten by ${counted(better.length, "solution")}. ${capitalised(nameOf(nearest))} ` +
      `is the nearest: ${exchange(nearest.costs, own.costs)}.`
    : "is beaten by no solution.";
  const button = html("button", { type: "button", class: "own" }, capitalised(nameOf(own)));
  button.onclick = () => choose(own);
  return html("li", {}, button, ` ${verdict}`);
}
