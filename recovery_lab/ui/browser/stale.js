/**
 * The note over results for earlier settings. page.css greys them for as long as it is there.
 * While a report is in flight, the charts that replace them wait for its receipt, so the grey must wait too.
 */

import { afterReceipt } from "./reports.js";

const STAGE = "[class*=st-key-stage_]";

/** @type {WeakSet<Element>} The stages that have lost their note, and have had no new figure since. */
const awaitingFigure = new WeakSet();

/** @param {Element} stage */
function greyUntilReceipt(stage) {
  stage.setAttribute("data-awaits-receipt", "");
  afterReceipt(() => stage.removeAttribute("data-awaits-receipt"));
}

/**
 * Call when a chart gets a new figure. Streamlit hands that over a moment after it removes the note, and another
 * report may have left in between.
 * @param {Element} chart
 */
export function keepStaleGrey(chart) {
  const stage = chart.closest(STAGE);
  if (stage && awaitingFigure.delete(stage)) greyUntilReceipt(stage);
}

/** @param {import("./types.js").Component<undefined>} component */
export default function note({ parentElement }) {
  const stage = parentElement.closest(STAGE);
  return () => {
    if (!stage) return;
    awaitingFigure.add(stage);
    greyUntilReceipt(stage);
  };
}
