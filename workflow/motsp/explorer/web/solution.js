// The chosen solution: its costs, how it compares with the pinned one, and its plan.

import {
  hasRoute,
  legsOnlyIn,
  numbered,
  objectives,
  ownRoutes,
  planOf,
  solutions,
} from "./data.js";
import { byId, html, showIf } from "./dom.js";
import { listLegs, pickLeg } from "./legs.js";
import { setUpMap, showMap } from "./map.js";
import { showSheet } from "./sheet.js";
import { choose, isWithinLimits, state, step, update, watch } from "./state.js";
import { showTimeline } from "./timeline.js";
import {
  capitalised,
  exchange,
  figure,
  isolated,
  listed,
  nameOf,
  signed,
  titleOf,
} from "./words.js";

export function setUpSolution() {
  byId("previous").onclick = () => step(-1);
  byId("next").onclick = () => step(1);
  byId("pin").onclick = () => update({ pinned: state.chosen });
  byId("unpin").onclick = () => {
    update({ pinned: null });
    byId("pin").focus();
  };
  byId("number").onchange = goToNumber;
  byId("number").oninput = () => byId("number").setCustomValidity("");
  showIf(byId("stepping"), solutions.length + ownRoutes.length > 1);
  setUpMap(pickLeg);
  watch(["chosen", "limits"], showTitle);
  watch(["chosen", "pinned"], showCosts);
  watch(["chosen", "pinned", "dragging"], showPlan);
}

function goToNumber({ target }) {
  if (!target.value.trim()) return;
  const { front } = state.chosen?.front.isOwn === false ? state.chosen : solutions[0];
  const found = numbered(Number(target.value), front.position);
  if (found) {
    target.value = "";
    return choose(found);
  }
  target.setCustomValidity("This page has no solution of that number.");
  target.reportValidity();
}

function showTitle() {
  const { chosen } = state;
  byId("solution-title").textContent = chosen
    ? capitalised(nameOf(chosen)) + (isWithinLimits(chosen) ? "" : ", outside the limits")
    : "The shortlist is empty";
  for (const id of ["previous", "next", "pin"]) byId(id).disabled = !chosen;
}

const rivalNow = () => (state.pinned === state.chosen ? null : state.pinned);

function showCosts() {
  const [{ chosen, pinned }, rival] = [state, rivalNow()];
  byId("costs").replaceChildren(
    ...(chosen ? objectives : []).map((it) => costTile(it, chosen, rival)),
  );
  showIf(byId("comparing"), pinned);
  byId("comparison").textContent = chosen && rival
    ? `Against ${nameOf(rival)}: ${exchange(chosen.costs, rival.costs)}.`
    : "Pinned. Now choose another solution to compare with it.";
}

function costTile(objective, chosen, rival) {
  const cost = chosen.costs[objective.index];
  const change = rival ? cost - rival.costs[objective.index] : 0;
  const kind = objective.sign * change < 0 ? "better" : "worse";
  return html(
    "div",
    {},
    html("dt", {}, titleOf(objective) + (objective.bottleneck ? ", greatest leg" : "")),
    html("dd", {}, figure(cost, objective)),
    html("dd", { class: kind }, change ? signed(change, objective) : ""),
  );
}

function showPlan() {
  const { chosen } = state;
  const [plan, rival] = [chosen, rivalNow()].map((it) => (it && hasRoute(it) ? planOf(it) : null));
  const [added, dropped] = plan && rival
    ? [legsOnlyIn(plan, rival), legsOnlyIn(rival, plan)]
    : [[], []];
  showIf(byId("plan"), plan);
  showIf(byId("mapping"), plan?.routes.mapped);
  showIf(byId("no-route"), !plan && chosen?.front.routes);
  byId("show-command").textContent = `motsp show front.csv ${chosen?.number}`;
  showIf(byId("left-out"), plan?.leftOut.length);
  byId("left-out").textContent = `Left out: ${
    listed(plan?.leftOut.map((it) => isolated(it.name)) ?? [])
  }.`;
  if (plan?.routes.mapped) showMap(plan, added, dropped);
  if (plan) listLegs(plan, added, dropped);
  else byId("legs").replaceChildren();
  showTimeline(plan);
  if (!state.dragging) showSheet(chosen, plan);
}
