// Building elements. Text only ever becomes text nodes, so no name is read as markup.

export const byId = (id) => document.getElementById(id);

export const html = (tag, ...content) => filled(document.createElement(tag), ...content);

export const svg = (tag, ...content) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), ...content);

function filled(element, attributes = {}, ...children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Hides an element, or shows it. SVG elements have no `hidden` property. */
export function showIf(element, shown) {
  element.toggleAttribute("hidden", !shown);
}

/** Where a pointer is, in pixels from an element's top left corner. */
export function placeIn(element, event) {
  const { left, top } = element.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/** Runs a function that replaces an element's buttons, and focuses the new one of the same name. */
export function keepingFocus(element, replace) {
  const name = element.contains(document.activeElement) && document.activeElement.name;
  replace();
  if (!name) return;
  [...element.querySelectorAll("button")].find((it) => it.name === name)?.focus({
    preventScroll: true,
  });
}

/** Scrolls a list, and not the page, until a row is in sight below its sticky heading. */
export function revealIn(list, row) {
  if (!row) return;
  const [outer, inner] = [list, row].map((element) => element.getBoundingClientRect());
  if (inner.top < outer.top + inner.height || inner.bottom > outer.bottom) {
    list.scrollTop += inner.top - outer.top - outer.height / 2;
  }
}

/** Calls the listener when an element changes its size, but not for the size that it has now. */
export function onResize(element, listener) {
  const sizeNow = () => `${element.clientWidth} ${element.clientHeight}`;
  let size = sizeNow();
  new ResizeObserver(() => {
    if (size !== sizeNow() && element.clientWidth) listener();
    size = sizeNow();
  }).observe(element);
}

/** Clears a canvas, and returns its context, which counts in the page's pixels. */
export function blank(canvas) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}
