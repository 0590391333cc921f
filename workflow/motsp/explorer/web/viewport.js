// The part of the map that is in sight, and the gestures and keys that move it.

import { byId, placeIn } from "./dom.js";
import { within } from "./measures.js";

const MARGIN = { x: 32, y: 26 };
const [LEAST_ZOOM, MOST_ZOOM] = [1, 100_000];
const LEAST_DRAG = 4; // In pixels. Less is a click.
const PANS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };

/** At zoom 1 all of a front's places and legs fit, so the map stands still from route to route. */
export class Viewport {
  constructor({ places, geographic, streets }) {
    const positions = [...places.map((place) => place.position), ...streets?.corners ?? []];
    this.flatten = geographic ? equirectangular(positions) : (position) => position;
    this.whole = this.extentsOf(positions);
    this.reset();
  }

  reset() {
    [this.zoom, this.centre] = [1, this.whole.map((extent) => extent.middle)];
  }

  extentsOf(positions) {
    const flat = positions.map(this.flatten);
    return [0, 1].map((k) => extentOf(flat.map((position) => position[k])));
  }

  /** The pixels to a unit at which these extents fill the map. */
  fitting([xs, ys]) {
    const spare = [this.width - 2 * MARGIN.x, this.height - 2 * MARGIN.y];
    const fit = Math.min(spare[0] / xs.span, spare[1] / ys.span);
    return Number.isFinite(fit) ? fit : 1;
  }

  get stretch() {
    return this.zoom * this.fitting(this.whole);
  }

  /** The function from a position to its pixel, as the map stands now. */
  projection() {
    const { stretch, centre, width, height, flatten } = this;
    return (position) => {
      const [x, y] = flatten(position);
      return [width / 2 + (x - centre[0]) * stretch, height / 2 - (y - centre[1]) * stretch];
    };
  }

  pan(dx, dy) {
    const wished = [this.centre[0] - dx / this.stretch, this.centre[1] + dy / this.stretch];
    const reach = Math.max(...this.whole.map((extent) => extent.span));
    this.centre = this.whole.map(({ middle }, k) =>
      within(wished[k], middle - reach, middle + reach)
    );
  }

  /** What lies under the pixel stays there. */
  zoomBy(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const [dx, dy] = [x - this.width / 2, y - this.height / 2];
    const before = this.stretch;
    this.zoom = within(this.zoom * factor, LEAST_ZOOM, MOST_ZOOM);
    const growth = this.stretch / before - 1;
    this.pan(-dx * growth, -dy * growth);
  }

  frame(positions) {
    const extents = this.extentsOf(positions);
    const zoom = 0.6 * this.fitting(extents) / this.fitting(this.whole);
    this.zoom = extents.some(({ span }) => span) ? within(zoom, LEAST_ZOOM, 30) : this.zoom;
    this.centre = extents.map((extent) => extent.middle);
  }
}

/** True to scale at the middle latitude, and whole across the 180th meridian. */
function equirectangular(positions) {
  const latitude = extentOf(positions.map((position) => position[1])).middle;
  const longitudes = positions.map((position) => position[0]);
  const eastward = (longitude) => (longitude + 360) % 360;
  const wraps = extentOf(longitudes.map(eastward)).span < extentOf(longitudes).span - 1;
  const narrowing = Math.cos(latitude * Math.PI / 180);
  return ([x, y]) => [(wraps ? eastward(x) : x) * narrowing, y];
}

function extentOf(values) {
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  return { middle: (low + high) / 2, span: high - low };
}

/** `move` takes a function that changes the viewport, and `click` a pixel. */
export function setUpGestures(map, move, click) {
  const fingers = new Map();
  let travelled = 0;
  map.onpointerdown = (event) => {
    if (!fingers.size) travelled = 0;
    fingers.set(event.pointerId, placeIn(map, event));
    map.setPointerCapture(event.pointerId);
  };
  map.onpointermove = (event) => {
    if (!fingers.has(event.pointerId)) return;
    const before = gripOf(fingers);
    const after = gripOf(fingers.set(event.pointerId, placeIn(map, event)));
    const shift = [0, 1].map((k) => after.middle[k] - before.middle[k]);
    travelled += Math.hypot(...shift);
    move((viewport) => {
      viewport.pan(...shift);
      if (before.spread && after.spread) {
        viewport.zoomBy(after.spread / before.spread, after.middle);
      }
    });
  };
  map.onpointercancel = (event) => fingers.delete(event.pointerId);
  map.onpointerup = (event) => {
    if (fingers.delete(event.pointerId) && travelled < LEAST_DRAG) click(placeIn(map, event));
  };
  map.ondblclick = (event) => move((viewport) => viewport.zoomBy(2, placeIn(map, event)));
  map.addEventListener("wheel", (event) =>
    move((viewport) => {
      if (event.deltaY > 0 && viewport.zoom === LEAST_ZOOM) return; // The page scrolls on.
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      viewport.zoomBy(Math.exp(-within(pixels, -300, 300) / 300), placeIn(map, event));
    }), { passive: false });
  map.onkeydown = (event) =>
    move((viewport) => {
      const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
      const shift = viewport.zoom > LEAST_ZOOM && PANS[event.key];
      if (!(factor || shift) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      factor ? viewport.zoomBy(factor) : viewport.pan(...shift);
    });
  byId("map-in").onclick = () => move((viewport) => viewport.zoomBy(2));
  byId("map-out").onclick = () => move((viewport) => viewport.zoomBy(0.5));
  byId("map-whole").onclick = () => move((viewport) => viewport.reset());
}

function gripOf(fingers) {
  const [[x0, y0], [x1, y1] = [x0, y0]] = fingers.values();
  return { middle: [(x0 + x1) / 2, (y0 + y1) / 2], spread: Math.hypot(x1 - x0, y1 - y0) };
}
