// A slider and a box for each limit, and what the limits cost.

import { objectives, solutions } from "./data.js";
import { byId, html, showIf } from "./dom.js";
import { bestIn, within } from "./measures.js";
import { defaults, fullRanges, setLimit, state, update, watch } from "./state.js";
import { amount, figure, listed, titleOf } from "./words.js";

const NOTCHES = 200; // Of a slider. They run from the least value to the greatest.

export function setUpLimits() {
  showIf(byId("limits").parentElement, solutions.length > 1);
  byId("limits").append(...objectives.flatMap(limitControls));
  byId("clear").onclick = () => update({ limits: [...defaults.limits] });
  for (const end of ["pointerup", "pointercancel"]) {
    addEventListener(end, () => state.dragging && update({ dragging: false }));
  }
  watch(["shortlist"], () => {
    byId("clear").disabled = state.limits.every((limit) => limit === null);
    byId("price").textContent = priceOfLimits();
  });
}

/**
 * A limit from a pointer, with no more digits than a movement of `precision` can tell. It stops at
 * the best value, so that it alone never empties the shortlist, and is lifted at the worst.
 */
export function coarseLimit(objective, value, precision) {
  const { best, worst } = fullRanges[objective.index];
  const decimals = Math.min(objective.decimals, Math.max(0, -Math.floor(Math.log10(precision))));
  const { sign } = objective;
  const limit = sign * Math.max(sign * Number(value.toFixed(decimals)), sign * best);
  return Math.max(sign * value, sign * limit) >= sign * worst ? null : limit;
}

function limitControls(objective) {
  const relation = objective.maximized ? "at least" : "at most";
  const named = { "aria-label": `${titleOf(objective)} ${relation}`, autocomplete: "off" };
  const title = html("b", {}, titleOf(objective));
  return [title, slider(objective, named), html("span", {}, relation), ...box(objective, named)];
}

function slider(objective, named) {
  const { best, worst } = fullRanges[objective.index];
  const [low, span] = [Math.min(best, worst), Math.abs(best - worst)];
  // No notch is finer than the figures, so that each press of a key moves the limit.
  const notches = Math.min(NOTCHES, Math.round(span * 10 ** objective.decimals));
  const input = html("input", { type: "range", max: notches, ...named });
  input.disabled = !notches;
  input.classList.toggle("floor", objective.maximized);
  input.oninput = () => {
    const value = +figure(low + span * input.value / notches, objective);
    setLimit(objective, coarseLimit(objective, value, span / notches / 2), input);
  };
  input.onpointerdown = () => update({ dragging: true });
  watch(["limits"], () => {
    const limit = state.limits[objective.index] ?? worst;
    const share = span ? within((limit - low) / span, 0, 1) : 1;
    input.value = share * notches;
    input.ariaValueText = figure(limit, objective);
    input.style.setProperty("--share", `${100 * share}%`);
  });
  return input;
}

/** It is a text box: a browser's number box turns with the wheel, and drops a decimal comma. */
function box(objective, named) {
  const placeholder = figure(fullRanges[objective.index].worst, objective);
  const inputmode = objective.seconds ? "text" : "decimal";
  const input = html("input", { type: "text", inputmode, placeholder, ...named });
  const complaint = html("p", { class: "complaint", role: "alert", hidden: "" });
  const complain = (text) => {
    complaint.textContent = text;
    input.ariaInvalid = Boolean(text);
    showIf(complaint, text);
  };
  input.oninput = () => {
    const { value = null, fault = "" } = readLimit(input.value, objective);
    setLimit(objective, value, input);
    complain(fault && `${fault} This limit is not applied.`);
  };
  watch(["limits"], (cause) => {
    const limit = state.limits[objective.index];
    if (cause === input) return;
    if ((readLimit(input.value, objective).value ?? NaN) !== limit) input.value = limit ?? "";
    complain("");
  });
  return [input, complaint];
}

/** The `value` of what is typed, which is null for nothing, or its `fault`. */
function readLimit(typed, { seconds }) {
  const text = typed.normalize("NFKC").replace(/[\s'’]/g, "").replace("−", "-");
  if (/^[+-]?$/.test(text)) return { value: null };
  const time = seconds && /^(\d+):([0-5]\d)(?::([0-5]\d))?$/.exec(text);
  if (time) return { value: (3600 * time[1] + 60 * time[2] + Number(time[3] ?? 0)) / seconds };
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text)) {
    return { fault: `Write ${text} as ${text.replace(",", "")} or ${text.replace(",", ".")}.` };
  }
  const grouping =
    /^[+-]?\d{1,3}([.,])\d{3}(?:\1\d{3}|(?=(?!\1)[.,]))(?:\1\d{3})*(?:(?!\1)[.,]\d*)?$/;
  const separator = grouping.exec(text)?.[1];
  const plain = (separator ? text.replaceAll(separator, "") : text).replace(",", ".");
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i.test(plain)
    ? { value: Number(plain) }
    : { fault: `Write a number${seconds ? ", or hours and minutes such as 8:30" : ""}.` };
}

/** By how much the limits worsen the best that can be had in each objective. */
function priceOfLimits() {
  if (state.limits.every((limit) => limit === null)) return "Set a limit to see what it costs.";
  if (!state.shortlist.length) return "No solution is within these limits.";
  const losses = objectives.flatMap((objective) => {
    const before = bestIn(state.candidates, objective).costs[objective.index];
    const now = state.landmarks[objective.index].solution.costs[objective.index];
    if (now === before) return [];
    const loss = amount(now - before, objective, objective.maximized ? "less" : "more");
    return [`${loss} (${figure(now, objective)} at best, not ${figure(before, objective)})`];
  });
  return losses.length
    ? `Keeping to this means ${listed(losses)}.`
    : "The best in each objective is still within the limits.";
}
