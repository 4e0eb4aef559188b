/** A line in a chart that the pointer can turn. It moves a slider, which reports as if it had been dragged itself. */

/** @typedef {{slider: string, pivot: [number, number], degrees: number[]}} Handle A direction for each stop. */

/**
 * @param {import("./types.js").Plot} plot
 * @param {Handle} handle
 * @param {PointerEvent} event A press on the chart, or a move while it lasts.
 */
export function turn(plot, { slider, pivot, degrees }, event) {
  const input = document.querySelector(`.st-key-slider_for_${slider} input`);
  if (!(input instanceof HTMLInputElement)) return;
  const [{ left, top }, { xaxis, yaxis }] = [plot.getBoundingClientRect(), plot._fullLayout];
  const x = xaxis.p2d(event.clientX - left - xaxis._offset) - pivot[0];
  const y = yaxis.p2d(event.clientY - top - yaxis._offset) - pivot[1];
  const distances = degrees.map((angle) => Math.abs(Math.sin(Math.atan2(y, x) - (angle * Math.PI) / 180)));
  const nearest = distances.indexOf(Math.min(...distances));
  if (event.type === "pointerdown") input.dispatchEvent(new Event("pointerdown"));
  if (input.valueAsNumber === nearest) return;
  input.valueAsNumber = nearest;
  input.dispatchEvent(new Event("input"));
}
