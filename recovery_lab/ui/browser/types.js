/** The types that the other files share. This file is read by the type checker alone. */

/**
 * What Streamlit hands to a component each time that its data or the theme changes.
 * @template Data
 * @typedef {object} Component
 * @property {Data} data
 * @property {HTMLElement} parentElement
 * @property {(name: string, value: unknown) => void} setStateValue
 */

/** @typedef {Record<string, any>} Trace A trace in plotly's schema. */
/** @typedef {Record<string, any>} Layout A layout in plotly's schema. */
/** @typedef {{data: Trace[], layout: Layout, frames?: {name: string, data: Trace[]}[]}} Figure */

/**
 * An element that plotly has drawn in.
 * @typedef {HTMLElement & {
 *   data: Trace[], layout: Layout, _fullData: Trace[], _fullLayout: Layout,
 *   on: (event: string, listener: (details: any) => unknown) => void,
 * }} Plot
 */

/** @typedef {{x: number, y: number}} Point In pixels, from the chart's top left corner. */
/** @typedef {Point & {width: number, height: number}} Box */

/**
 * What is on the screen, whether plotly drew it or it is a draft.
 * @typedef {object} Drawing
 * @property {Trace[]} traces
 * @property {Box} area The plot within its axes.
 * @property {Box[]} obstacles Text that labels must keep clear of.
 * @property {(trace: Trace, i: number) => Point} pixelOf Where a trace's point is.
 */

export {};
