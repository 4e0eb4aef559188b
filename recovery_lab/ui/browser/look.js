/** Dress a figure for this window and this theme, so that it reads from the back of a room. */

/** @typedef {import("./types.js").Figure} Figure */
/** @typedef {{text: string, background: string, font: string, width: number, growth: number}} Look */

const LEAST_FONT = 14; // pixels
const LEAST_CONTRAST = 4.6; // a little above the 4.5 that WCAG asks of text
const NARROW = 480; // pixels
export const GRID = "rgba(138,143,152,0.25)";

/**
 * @param {HTMLElement} element
 * @returns {Look}
 */
export function lookOf(element) {
  const style = getComputedStyle(element);
  return {
    text: style.getPropertyValue("--st-text-color").trim(),
    background: style.getPropertyValue("--st-background-color").trim(),
    font: style.getPropertyValue("--st-font").trim(),
    width: element.clientWidth,
    // A figure's height and margins are given for a window of 1280 × 720.
    growth: Math.max(1, Math.min(window.innerWidth / 1280, window.innerHeight / 720)),
  };
}

/** @param {Look} look */
export function fontSize(look) {
  return Math.round(LEAST_FONT * look.growth ** 0.7);
}

/** @param {string} colour As #RRGGBB. */
function channels(colour) {
  return [1, 3, 5].map((start) => parseInt(colour.slice(start, start + 2), 16));
}

/** @param {number[]} rgb */
function luminance(rgb) {
  const [red, green, blue] = rgb.map((byte) => (byte <= 10 ? byte / 3294.6 : ((byte / 255 + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

/**
 * The colour, mixed with just enough of the page's text colour to read on its background.
 * @param {unknown} colour
 * @param {Look} look
 * @returns {string}
 */
export function readable(colour, look) {
  if (typeof colour !== "string" || !colour.startsWith("#")) return look.text;
  const [own, text, behind] = [channels(colour), channels(look.text), luminance(channels(look.background))];
  for (let share = 0; share < 1; share += 0.05) {
    const mixed = own.map((byte, i) => Math.round(byte + share * (text[i] - byte)));
    const ratio = (luminance(mixed) + 0.05) / (behind + 0.05);
    if (Math.max(ratio, 1 / ratio) >= LEAST_CONTRAST) return `rgb(${mixed.join(",")})`;
  }
  return look.text;
}

/**
 * A copy of a trace or an annotation at the window's scale and in the theme's colours, with its coloured text readable.
 * @param {Record<string, any>} item
 * @param {Look} look
 */
function themed(item, look) {
  const copy = { ...item };
  for (const name of ["font", "textfont"]) {
    if (item[name]?.color) copy[name] = { ...item[name], color: readable(item[name].color, look) };
  }
  if (item.line?.width) copy.line = { ...item.line, width: item.line.width * look.growth };
  if (item.line?.color === "white") copy.line = { ...copy.line, color: look.background };
  if (typeof item.marker?.size === "number") copy.marker = { ...item.marker, size: item.marker.size * look.growth };
  /** @param {string} text */
  const retint = (text) => text.replace(/(?<=<span style="color:)#\w{6}/g, (colour) => readable(colour, look));
  if (typeof item.text === "string") copy.text = retint(item.text);
  if (item.mode === "text") copy.text = item.text.map(retint);
  return copy;
}

/**
 * Keep only the powers of ten on a logarithmic axis, since plotly would tilt labels that do not fit.
 * @param {{type?: string, tickvals?: number[], ticktext?: string[]}} [axis] It is changed in place.
 */
function thinTicks(axis) {
  if (axis?.type !== "log" || !axis.tickvals || !axis.ticktext) return;
  const isPower = axis.tickvals.map((tick) => Number.isInteger(Math.log10(tick)));
  axis.tickvals = axis.tickvals.filter((_, i) => isPower[i]);
  axis.ticktext = axis.ticktext.filter((_, i) => isPower[i]);
}

/**
 * Keep only the last label of an axis that has a small part of the chart's width.
 * @param {{domain?: number[], tickvals?: number[], ticktext?: string[]}} [axis] It is changed in place.
 */
function keepLastTick(axis) {
  if (!axis?.domain || axis.domain[1] - axis.domain[0] > 1 / 3) return;
  axis.tickvals = axis.tickvals?.slice(-1);
  axis.ticktext = axis.ticktext?.slice(-1);
}

/**
 * @param {Figure} figure It is left as it was.
 * @param {Look} look
 * @returns {Figure}
 */
export function dressed(figure, look) {
  const layout = structuredClone(figure.layout);
  const font = { family: look.font, size: fontSize(look), color: look.text };
  const axis = { gridcolor: GRID, zerolinecolor: GRID, title: { font } };
  const scene = { xaxis: axis, yaxis: axis, zaxis: axis };
  layout.template = { layout: { xaxis: { ...axis, showgrid: false }, yaxis: axis, scene } };
  layout.template.data = { heatmap: [{ colorbar: { title: { font } } }] };
  layout.font = font;
  layout.hoverlabel = { font, bgcolor: look.background };
  layout.modebar = { bgcolor: look.background, color: "#8A8F98", activecolor: look.text };
  layout.paper_bgcolor = layout.plot_bgcolor = look.background;
  layout.width = look.width;
  layout.height = Math.round(layout.height * look.growth);
  for (const side of Object.keys(layout.margin)) {
    layout.margin[side] *= font.size / LEAST_FONT;
  }
  let data = figure.data.map((trace) => themed(trace, look));
  if (look.width < NARROW * look.growth) {
    if (layout.meta?.narrowMargin) {
      // A map needs the width more than its colour bar does.
      Object.assign(layout.margin, layout.meta.narrowMargin);
      data = data.map((trace) => (trace.colorbar ? { ...trace, showscale: false } : trace));
    }
    thinTicks(layout.xaxis);
    keepLastTick(layout.xaxis2);
  }
  layout.annotations = layout.annotations?.map((/** @type {object} */ note) => themed(note, look));
  return { data, layout };
}
