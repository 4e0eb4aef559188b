/** The static site's page. It stands in for the server: it answers each slider's report with a scene computed ahead. */

import chart from "./chart.js";
import { append } from "./elements.js";
import receive from "./reports.js";
import slider from "./slider.js";

/** @typedef {import("./slider.js").SliderData & {buttons: boolean}} Control */
/** @typedef {{name: string, figure: object, above: string, below: string}} Panel The texts are HTML. */
/** @typedef {{panels: Panel[], sentence: string}} State */
/** @typedef {{question: string, background: string, controls: Control[], states: Record<string, State>}} Lesson */

const query = new URLSearchParams(location.search);

/** @param {string} selector */
function part(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

/** @param {Lesson} lesson */
function showState({ controls, states }) {
  const { panels, sentence } = states[controls.map(({ value }) => value).join()];
  panels.forEach(({ name, figure, above, below }, i) => {
    const box = part("#panels").children[i] ?? append(part("#panels"), "div");
    while (box.children.length < 3) append(box, "div");
    const [heading, parentElement, equations] = /** @type {HTMLElement[]} */ ([...box.children]);
    heading.innerHTML = above;
    equations.innerHTML = below;
    const [alt, camera] = [`${name}. ${sentence}`, { format: "svg", filename: "lesson" }];
    const data = { figure: JSON.stringify(figure), alt, plotly: "plotly.min.js", camera, clickable: false };
    chart({ parentElement, data, setStateValue() {} });
  });
  part("#takeaway").textContent = sentence;
}

/** @param {Lesson} lesson */
function keepInAddress({ controls }) {
  for (const { setting, value } of controls) query.set(setting, value);
  history.replaceState(null, "", `?${query}`);
}

/**
 * @param {Lesson} lesson
 * @param {Control} control
 */
function addSlider(lesson, control) {
  const parentElement = append(part("#controls"), "div", { class: `st-key-slider_for_${control.setting}` });
  /** @param {any} report A `Report`, with its serial number. */
  const answer = ({ value, serial, hand }) => {
    control.value = value;
    showState(lesson);
    if (hand !== "moving") keepInAddress(lesson);
    receive({ parentElement, data: { serial, relays: false }, setStateValue() {} });
  };
  slider({ parentElement, data: control, setStateValue: (_, report) => queueMicrotask(() => answer(report)) });
}

/**
 * @param {Lesson} lesson
 * @param {Control} control
 */
function addButtons(lesson, control) {
  const group = append(part("#controls"), "fieldset");
  append(group, "legend").textContent = control.label;
  for (const [value, shown] of control.stops) {
    const button = append(group, "button", { type: "button", "aria-pressed": String(value === control.value) });
    button.textContent = shown;
    button.onclick = () => {
      control.value = value;
      for (const other of group.querySelectorAll("button")) other.ariaPressed = String(other === button);
      showState(lesson);
      keepInAddress(lesson);
    };
  }
}

/**
 * The value that the address asks for or, for a number between two stops, the nearest.
 * @param {Control} control
 */
function valueAsked({ setting, stops, value }) {
  const [asked, values] = [query.get(setting) || value, stops.map(([stop]) => stop)];
  if (values.includes(asked)) return asked;
  const distance = (/** @type {string} */ stop) => Math.abs(Number(stop) - Number(asked));
  return values.filter((stop) => Number.isFinite(distance(stop))).sort((a, b) => distance(a) - distance(b))[0] ?? value;
}

/** @param {Lesson} lesson */
function teach(lesson) {
  part("h1").textContent = document.title = lesson.question;
  part("#background").innerHTML = lesson.background;
  for (const control of lesson.controls) {
    control.value = valueAsked(control);
    if (control.buttons) addButtons(lesson, control);
    else addSlider(lesson, control);
  }
  showState(lesson);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => location.reload());
}

const links = [...part("nav").querySelectorAll("a")];
const place = Math.max(0, links.findIndex(({ dataset }) => dataset.lesson === query.get("lesson")));
links[place].ariaCurrent = "page";
if (place === 0) part("h1").after(part("#primer")); // a newcomer needs it before the first lesson
if (links[place + 1]) Object.assign(part("#next"), { href: links[place + 1].href, hidden: false });

// A plain script, since a page that is opened from a folder may not fetch data.
const script = append(document.head, "script", { src: `lessons/${links[place].dataset.lesson}.js` });
script.onload = () => teach(/** @type {any} */ (window).labLesson);
script.onerror = () => (part("#background").textContent = "This lesson's file is missing. Copy the whole folder.");
