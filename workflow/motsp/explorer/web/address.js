// The state in the page's address, such as #solution=12&pin=3&limit.euros=450. So it can be sent
// to someone, and survives a reload and Back.

import { fronts, numbered, objectives } from "./data.js";
import { defaults, state, update, watch } from "./state.js";

let [isRestoring, lastCause] = [false, null];

export function setUpAddress() {
  // A notebook's frame has no address of its own.
  if (location.protocol !== "about:") {
    const keys = ["limits", "hiddenFronts", "chosen", "pinned", "view", "zoomed", "order"];
    watch([...keys, "dragging"], record);
    addEventListener("popstate", restore);
  }
  restore();
}

function restore() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const numberAt = (key) => {
    const text = asked.get(key);
    return text?.trim() && Number.isFinite(+text) ? +text : null;
  };
  [isRestoring, lastCause] = [true, null];
  update({
    limits: objectives.map(({ name }) => numberAt(`limit.${name}`)),
    hiddenFronts: fronts.filter((front) => asked.getAll("hide").includes(`${front.position + 1}`)),
    wanted: solutionCalled(asked.get("solution")) ?? defaults.wanted,
    pinned: solutionCalled(asked.get("pin")) ?? null,
    view: numberAt("view"),
    zoomed: asked.has("zoom"),
    order: objectives.find(({ name }) => name === asked.get("order")) ?? defaults.order,
  });
  isRestoring = false;
}

/** A solution of the first front goes by its number, and "12-2" is solution 12 of the second. */
const callOf = ({ number, front }) => number + (front.position ? `-${front.position + 1}` : "");

function solutionCalled(text) {
  const [number, position = 1] = (text ?? "").split("-").map(Number);
  return text ? numbered(number, position - 1) : undefined;
}

function record(cause) {
  if (isRestoring || state.dragging) return;
  const { chosen, wanted, pinned, limits, hiddenFronts, view, zoomed, order } = state;
  const shown = chosen ?? wanted;
  const entries = [
    ["solution", shown && callOf(shown)],
    ["pin", pinned && callOf(pinned)],
    ...objectives.map(({ name, index }) => [`limit.${name}`, limits[index]]),
    ...hiddenFronts.map((front) => ["hide", front.position + 1]),
    ["view", view],
    ["zoom", zoomed ? 1 : null],
    ["order", order === defaults.order ? null : order.name],
  ];
  const hash = `#${new URLSearchParams(entries.filter(([, value]) => (value ?? null) !== null))}`;
  if (hash === location.hash) return;
  try {
    history[cause && cause === lastCause ? "replaceState" : "pushState"](null, "", hash);
  } catch {
    // Safari allows only so many changes a second, and a mail program's viewer none.
  }
  lastCause = cause;
}
