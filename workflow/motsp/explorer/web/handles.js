// The handles beside the chart's axes, by which a limit is dragged. They cover no solution.

import { objectives } from "./data.js";
import { byId, html, showIf } from "./dom.js";
import { coarseLimit } from "./limits.js";
import { setLimit, state, update } from "./state.js";
import { titleOf } from "./words.js";

const handles = objectives.map((objective) =>
  html("div", { class: "handle", title: `Drag to limit ${titleOf(objective)}` })
);

export function setUpHandles() {
  byId("chart").append(...handles);
}

/** With no limit, a handle rests at the worse end of its axis. */
export function placeHandles({ axes, parallel }) {
  for (const handle of handles) showIf(handle, axes.some((axis) => handleOf(axis) === handle));
  for (const axis of axes) {
    const { objective, scale, at, upright } = axis;
    const [handle, limit] = [handleOf(axis), state.limits[objective.index]];
    const pixel = scale.pixel(limit ?? objective.sign * Infinity);
    handle.style.translate = upright ? `${at}px ${pixel}px` : `${pixel}px ${at}px`;
    handle.classList.toggle("level", !upright);
    handle.classList.toggle("parallel", Boolean(parallel));
    handle.classList.toggle("set", limit !== null);
    handle.onpointerdown = (event) => grab(axis, pixel, event);
  }
}

const handleOf = (axis) => handles[axis.objective.index];

/** The limit moves as far as the pointer does, so that a mere touch leaves it as it is. */
function grab({ objective, scale, upright }, pixel, start) {
  const handle = start.currentTarget;
  const along = upright ? "clientY" : "clientX";
  let hasMoved = false;
  handle.setPointerCapture(start.pointerId);
  update({ dragging: true });
  handle.onpointermove = (event) => {
    hasMoved ||= Math.abs(event[along] - start[along]) > 2;
    if (!hasMoved || !handle.hasPointerCapture(event.pointerId)) return;
    const value = scale.value(pixel + event[along] - start[along]);
    setLimit(objective, coarseLimit(objective, value, (scale.high - scale.low) / scale.length));
  };
}
