/** The SVG shapes that draw a figure as plotly would. Only what the figures that allow drafts use is here. */

import { GRID } from "./look.js";

/** @typedef {import("./types.js").Trace} Trace */
/** @typedef {ReturnType<typeof import("./scales.js").scalesOf>} Scales */
/** @typedef {{tag: "path" | "image" | "text", attributes: Record<string, string | number>, markup?: string}} Shape */

/** @type {Record<string, number[]>} Lengths of strokes and gaps, in line widths. */
const DASHES = { dot: [1, 1], dash: [3, 3], longdash: [5, 5], dashdot: [3, 1, 1, 1], longdashdot: [5, 2, 1, 2] };
const LEAST_DASH = 3; // pixels

/**
 * A marker's corners for a radius of 1: those of one quarter, turned four times.
 * @param {number[][]} quarter
 */
function fourfold(quarter) {
  const half = [...quarter, ...quarter.map(([x, y]) => [-y, x])];
  return [...half, ...half.map(([x, y]) => [-x, -y])];
}

/** @type {Record<string, number[][]>} */
const CORNERS = {
  square: fourfold([[1, 1]]),
  diamond: fourfold([[1.3, 0]]),
  x: fourfold([[0.57, 0], [1.13, 0.57], [0.57, 1.13]]),
  "star-diamond": fourfold([[1.4, 0], [0.5, 0.5]]),
  "triangle-down": [[-1.15, -0.5], [1.15, -0.5], [0, 1]],
};

/** @type {Record<string, string>} By the side of its point on which a text lies. */
const ANCHORS = { left: "end", center: "middle", right: "start" };
/** @type {Record<string, number>} From a text's point down to its baseline, in font sizes. */
const DROPS = { top: -0.25, middle: 0.25, bottom: 0.75 };

/**
 * A style's value for one point: a trace gives either one for all, or one for each.
 * @param {string | string[]} style
 * @param {number} i
 */
function forPoint(style, i) {
  return Array.isArray(style) ? style[i] : style;
}

/**
 * @param {Trace} trace
 * @param {Scales} scales
 * @returns {Shape[]}
 */
function line({ x, y, line: { color, width, dash }, name }, { across, down }) {
  let path = "";
  for (let i = 0; i < x.length; i += 1) {
    const followsGap = i === 0 || y[i - 1] === null;
    if (y[i] !== null) path += `${followsGap ? "M" : "L"}${across.pixel(x[i])},${down.pixel(y[i])}`;
  }
  const dashes = (DASHES[dash] ?? []).map((length) => length * Math.max(width, LEAST_DASH));
  const stroke = { stroke: color, "stroke-width": width, "stroke-dasharray": dashes.join() || "none" };
  return [{ tag: "path", attributes: { d: path, fill: "none", "data-line": name, ...stroke } }];
}

/**
 * @param {string} symbol
 * @param {number} x
 * @param {number} y
 * @param {number} radius
 */
function outline(symbol, x, y, radius) {
  if (symbol === "circle") {
    const halfTurn = `A${radius},${radius} 0 0 0 `;
    return `M${x - radius},${y}${halfTurn}${x + radius},${y}${halfTurn}${x - radius},${y}Z`;
  }
  return `M${CORNERS[symbol].map(([right, below]) => [x + radius * right, y + radius * below]).join("L")}Z`;
}

/**
 * One path for all the markers of each colour.
 * @param {Trace} trace
 * @param {Scales} scales
 * @returns {Shape[]}
 */
function markers({ x, y, marker }, { across, down }) {
  const symbol = marker.symbol.replace("-open", "");
  /** @type {Map<string, string>} */
  const paths = new Map();
  for (let i = 0; i < x.length; i += 1) {
    if (y[i] === null) continue;
    const colour = forPoint(marker.color, i);
    const path = outline(symbol, across.pixel(x[i]), down.pixel(y[i]), marker.size / 2);
    paths.set(colour, (paths.get(colour) ?? "") + path);
  }
  return Array.from(paths, ([colour, path]) => {
    const ring = { fill: "none", stroke: colour, "stroke-width": marker.line?.width || 1 };
    return { tag: "path", attributes: { d: path, ...(marker.symbol.endsWith("-open") ? ring : { fill: colour }) } };
  });
}

/**
 * @param {Trace} trace Its `meta` is the picture's left, top, width and height, in the axes' units.
 * @param {Scales} scales
 * @returns {Shape[]}
 */
function picture({ source, meta: [left, top, width, height] }, { across, down }) {
  const [x, y] = [across.pixel(left), down.pixel(top)];
  const size = { width: across.pixel(left + width) - x, height: down.pixel(top + height) - y };
  return [{ tag: "image", attributes: { href: source, x, y, ...size, preserveAspectRatio: "none" } }];
}

/**
 * @param {string} markup
 * @param {number} x
 * @param {number} baseline
 * @param {string} side Of x, on which the text lies.
 * @returns {Shape}
 */
function text(markup, x, baseline, side) {
  return { tag: "text", attributes: { x, y: baseline, "text-anchor": ANCHORS[side] }, markup };
}

/**
 * What lies within the axes, from the back to the front.
 * @param {import("./types.js").Figure} figure
 * @param {Scales} scales
 * @returns {Shape[]}
 */
export function marksOf({ data, layout }, scales) {
  const { area, down } = scales;
  const levels = layout.yaxis.showgrid === false ? [] : down.ticks();
  const path = levels.map(({ pixel }) => `M${area.x},${pixel}h${area.width}`).join("");
  /** @type {Shape[]} */
  const shapes = [{ tag: "path", attributes: { d: path, stroke: GRID, "shape-rendering": "crispEdges" } }];
  for (const trace of data.filter(({ visible = true }) => visible === true)) {
    if (trace.type === "image") shapes.push(...picture(trace, scales));
    if (trace.mode === "lines") shapes.push(...line(trace, scales));
    if (trace.mode === "markers") shapes.push(...markers(trace, scales));
  }
  return shapes;
}

/**
 * The figure's words and its ticks' labels, which may lie in the margins.
 * @param {import("./types.js").Figure} figure
 * @param {Scales} scales
 * @returns {Shape[]}
 */
export function wordsOf({ data, layout }, { area, across, down }) {
  const size = layout.font.size;
  const shapes = [];
  for (const { x, y, text: markups, textposition } of data.filter(({ mode }) => mode === "text")) {
    for (let i = 0; i < x.length; i += 1) {
      if (!across.shows(x[i]) || !down.shows(y[i])) continue;
      const [level, side] = forPoint(textposition, i).split(" ");
      shapes.push(text(markups[i], across.pixel(x[i]), down.pixel(y[i]) + DROPS[level] * size, side));
    }
  }
  // An annotation is a heading: it starts at the left edge, whatever the zoom.
  for (const { text: markup, y } of layout.annotations ?? []) {
    shapes.push(text(markup, area.x, down.pixel(y) + 0.35 * size, "right"));
  }
  return [
    ...shapes,
    ...across.ticks().map((tick) => text(tick.text, tick.pixel, area.y + area.height + 1 + size, "center")),
    ...down.ticks().map((tick) => text(tick.text, area.x - 1, tick.pixel + 0.35 * size, "left")),
  ];
}
