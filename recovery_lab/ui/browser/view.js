/** What the user has done to a chart: it outlasts new data, until the axes change their meaning. */

/** @typedef {import("./types.js").Figure} Figure */
/** @typedef {import("./types.js").Trace} Trace */

/**
 * The name under which a trace is hidden or shown, together with its band.
 * @param {Trace} trace
 * @returns {string}
 */
export function groupOf(trace) {
  return trace.legendgroup || trace.name;
}

/** @param {import("./types.js").Layout} layout */
function meaningOf(layout) {
  const axes = Object.keys(layout).filter((name) => /^[xy]axis/.test(name));
  return JSON.stringify([layout.uirevision, ...axes.map((name) => [layout[name].title?.text, layout[name].type])]);
}

export class View {
  meaning = "";
  /** @type {Map<string, number[]>} The zoomed range of each axis. */
  ranges = new Map();
  /** @type {Map<string, boolean>} Whether each group that the user has switched is shown. */
  shown = new Map();
  /** @type {string | undefined} The group whose label is pointed at. */
  pointedAt;

  /**
   * Plotly's own `uirevision` forgets a zoom when the figure's range changes, so the ranges are kept here.
   * @param {Record<string, unknown>} changes From a plotly_relayout event.
   * @param {import("./types.js").Layout} layout
   */
  noteZoom(changes, layout) {
    for (const change of Object.keys(changes)) {
      const [axis, property = ""] = change.split(".");
      if (property.startsWith("range")) this.ranges.set(axis, [...layout[axis].range]);
    }
  }

  /** @param {Trace} trace */
  toggle(trace) {
    this.shown.set(groupOf(trace), trace.visible === "legendonly");
  }

  /** @param {Figure} figure It is changed in place. */
  applyTo({ data, layout }) {
    const meaning = meaningOf(layout);
    if (meaning !== this.meaning) {
      this.meaning = meaning;
      this.ranges.clear();
      this.shown.clear();
    }
    layout.uirevision = meaning; // this keeps a 3D camera, and the choice of zoom or pan
    for (const [axis, range] of this.ranges) {
      Object.assign(layout[axis], { range: [...range], autorange: false });
    }
    // Overlapping bands turn to mud, so the band of the line that is pointed at replaces any other.
    const bands = data.filter((trace) => trace.meta === "band");
    if (bands.some((band) => groupOf(band) === this.pointedAt)) {
      bands.forEach((band) => (band.visible = groupOf(band) === this.pointedAt));
    }
    for (const trace of data) {
      const shown = this.shown.get(groupOf(trace));
      if (shown !== undefined && trace.visible !== false) trace.visible = shown || "legendonly";
    }
  }
}
