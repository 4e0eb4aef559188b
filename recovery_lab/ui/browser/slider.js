/** A slider that reports during a drag. It is a native range input, for keyboards, touch and screen readers. */

import { append, componentOf, fillTrack } from "./elements.js";
import { answered, report, senders } from "./reports.js";

/**
 * @typedef {object} SliderData
 * @property {string} setting Its name in the address.
 * @property {string} label
 * @property {string} help
 * @property {[value: string, shown: string][]} stops
 * @property {string} value
 */

const REST = 300; // milliseconds without a new value, after which slow work may start
const MOVING_KEYS = /^(Arrow|Page|Home|End)/;

let count = 0;

class Slider {
  /** @type {import("./types.js").Component<SliderData> | undefined} */
  component;
  /** @type {SliderData["stops"]} */
  stops = [];
  held = false; // by a pointer or a key
  dragged = false; // since it was taken hold of
  restTimer = 0;
  listening = new AbortController();

  /** @param {HTMLElement} parent */
  constructor(parent) {
    count += 1;
    const id = `lab-slider-${count}`;
    const box = append(parent, "div", { class: "lab-slider" });
    this.label = append(box, "label", { for: id });
    this.helpButton = append(box, "button", { type: "button", "aria-describedby": `${id}-help` });
    this.helpButton.textContent = "?";
    this.help = append(box, "span", { id: `${id}-help`, role: "tooltip" });
    this.shown = append(box, "b", { "aria-hidden": "true" });
    this.input = append(box, "input", { id, type: "range", class: "lab-range", "aria-describedby": `${id}-help` });

    this.input.addEventListener("pointerdown", () => (this.held = true));
    this.input.addEventListener("keydown", (event) => (this.held = MOVING_KEYS.test(event.key)));
    this.input.addEventListener("input", () => this.moved());
    for (const event of ["pointerup", "pointercancel", "keyup", "blur"]) {
      window.addEventListener(event, () => this.letGo(), { signal: this.listening.signal });
    }
    senders.add(this);
  }

  /** @param {import("./types.js").Component<SliderData>} component */
  update(component) {
    this.component = component;
    this.label.textContent = component.data.label;
    this.help.textContent = component.data.help;
    this.input.setAttribute("aria-label", component.data.label);
    this.helpButton.setAttribute("aria-label", `Help for ${component.data.label}`);
    if (answered() || this.stops.length === 0) this.follow();
  }

  /** Show the server's value, as after the Back button, unless the user is still setting one. */
  follow() {
    if (this.dragged || !this.component) return;
    const { stops, value } = this.component.data;
    this.stops = stops;
    this.input.max = String(stops.length - 1);
    this.input.valueAsNumber = stops.findIndex(([stop]) => stop === value);
    this.showValue();
  }

  showValue() {
    const [, shown] = this.stops[this.input.valueAsNumber];
    this.shown.textContent = shown;
    this.input.setAttribute("aria-valuetext", shown);
    fillTrack(this.input);
  }

  moved() {
    this.showValue();
    this.dragged = this.held;
    this.tell(this.held ? "moving" : "off");
    if (this.held) this.restTimer = window.setTimeout(() => this.tell("resting"), REST);
  }

  letGo() {
    if (this.dragged) this.tell("off");
    this.held = this.dragged = false;
  }

  /** @param {import("./reports.js").Hand} hand */
  tell(hand) {
    window.clearTimeout(this.restTimer);
    const [value] = this.stops[this.input.valueAsNumber];
    report(this, { setting: this.component?.data.setting ?? "", value, hand });
  }

  /** @param {object} newest */
  send(newest) {
    this.component?.setStateValue("report", newest);
  }

  close() {
    window.clearTimeout(this.restTimer);
    this.listening.abort();
    senders.delete(this);
  }
}

export default componentOf(Slider);
