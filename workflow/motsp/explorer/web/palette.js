// Colours that stay apart for colour-blind readers, each with a shape or a dash to match.

// Okabe and Ito's, as in the still figures.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES = ["none", "8 5", "1 5", "10 5 1 5", "4 4", "14 4"];
// The corners of a disc, a square, a triangle and a diamond. A disc has none.
const CORNERS = [
  [],
  [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
  [[0, -1.3], [1.2, 0.9], [-1.2, 0.9]],
  [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
];
const GLYPHS = ["●", "■", "▲", "◆"];

/** From best to worst. It gets steadily lighter, so it needs no sense of hue. */
export const SHADES = ["#3b1a66", "#3f3f85", "#33618d", "#26808e", "#219e89", "#44b872", "#8ecb46"];
export const EXCLUDED = "#d9dde2";

export const STREET_STROKES = {
  path: { colour: "#e6e9ed", width: 0.8 },
  minor: { colour: "#d3d8df", width: 1.4 },
  main: { colour: "#e2cfae", width: 2.2 },
};

export function styleOf(index) {
  const cycled = (choices) => choices[index % choices.length];
  return {
    colour: cycled(COLOURS),
    dashes: cycled(DASHES),
    corners: cycled(CORNERS),
    glyph: cycled(GLYPHS),
  };
}
