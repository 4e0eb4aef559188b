/** A picture that is replaced in place, so that it never blanks. With a brush, the user can paint on it. */
import { append, componentOf } from "./elements.js";

/**
 * @typedef {object} PictureData
 * @property {string} source
 * @property {string} alt
 * @property {{erases: boolean, radius: number, mirrors: boolean, handled: number} | null} brush
 *   `handled` is the last stroke's serial.
 */

/** @typedef {{serial: number, erases: boolean, radius: number, points: [number, number][]}} Stroke */

const GRID = 256; // as in imaging/brush.py
const LEAST_STEP = 5; // between the points of a stroke, which keeps a link short
const KEY_STEP = 8;
/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const KEYS_HELP = "Brush. The arrow keys move it, Space presses it down, and Shift with an arrow draws a line.";

/** @param {Stroke} stroke */
function spelled({ erases, radius, points }) {
  const digits = [radius, ...points.flat()].map((number) => number.toString(16).padStart(2, "0"));
  return (erases ? "e" : "p") + digits.join("");
}

class Picture {
  /** @type {import("./types.js").Component<PictureData> | undefined} */
  component;
  /** @type {Stroke[]} They stay on top of the picture, and are sent again, until the server has handled them. */
  finished = [];
  /** @type {Stroke | undefined} */
  current;
  /** @type {[number, number]} Where the keyboard has put the brush. */
  cursor = [GRID / 2, GRID / 2];
  lastSerial = 0;

  /** @param {HTMLElement} parent */
  constructor(parent) {
    const box = append(parent, "div", { class: "lab-picture" });
    this.image = append(box, "img", { draggable: "false" });
    this.canvas = append(box, "canvas", { width: `${GRID}`, height: `${GRID}`, tabindex: "0" });
    this.canvas.role = "application";
    this.canvas.ariaLabel = KEYS_HELP;
    this.canvas.onkeydown = (event) => this.takeKey(event);
    this.canvas.onfocus = this.canvas.onblur = () => this.drawStrokes();
    this.image.onload = () => this.drawStrokes();
    this.canvas.onpointerdown = (event) => this.begin(event);
    this.canvas.onpointermove = (event) => this.extend(event, LEAST_STEP);
    this.canvas.onpointerup = this.canvas.onpointercancel = (event) => this.end(event);
  }

  /** @param {import("./types.js").Component<PictureData>} component */
  update(component) {
    const { source, alt, brush } = component.data;
    this.component = component;
    this.finished = this.finished.filter(({ serial }) => brush && serial > brush.handled);
    this.canvas.hidden = !brush;
    this.image.alt = alt;
    if (this.image.src === source) this.drawStrokes();
    else this.image.src = source;
  }

  /** @param {PointerEvent} event */
  begin(event) {
    const brush = this.component?.data.brush;
    if (!brush || event.button !== 0) return;
    this.canvas.setPointerCapture(event.pointerId);
    this.current = { serial: this.nextSerial(), erases: brush.erases, radius: brush.radius, points: [] };
    this.extend(event, 0);
  }

  nextSerial() {
    this.lastSerial = Math.max(Date.now(), this.lastSerial + 1);
    return this.lastSerial;
  }

  /** @param {KeyboardEvent} event */
  takeKey(event) {
    const [brush, arrow, from] = [this.component?.data.brush, ARROWS[event.key], this.cursor];
    if (!brush || !(arrow || event.key === " " || event.key === "Enter")) return;
    event.preventDefault();
    const [x, y] = from.map((place, i) => Math.max(0, Math.min(GRID - 1, place + KEY_STEP * (arrow?.[i] ?? 0))));
    this.cursor = [x, y];
    if (!arrow || event.shiftKey) {
      const points = arrow ? [from, this.cursor] : [from];
      this.send({ serial: this.nextSerial(), erases: brush.erases, radius: brush.radius, points });
    }
    this.drawStrokes();
  }

  /**
   * @param {PointerEvent} event
   * @param {number} leastStep
   */
  extend({ offsetX, offsetY }, leastStep) {
    if (!this.current) return;
    const shares = [offsetX / this.canvas.clientWidth, offsetY / this.canvas.clientHeight];
    const [x, y] = shares.map((share) => Math.max(0, Math.min(GRID - 1, Math.floor(GRID * share))));
    const last = this.current.points.at(-1);
    if (last && Math.hypot(x - last[0], y - last[1]) < leastStep) return;
    this.current.points.push([x, y]);
    this.drawStrokes();
  }

  /** @param {PointerEvent} event */
  end(event) {
    if (!this.current) return;
    if (event.type === "pointerup") this.extend(event, 1);
    this.send(this.current);
    this.current = undefined;
  }

  /** @param {Stroke} newest */
  send(newest) {
    this.finished.push(newest);
    this.component?.setStateValue(
      "strokes",
      this.finished.map((stroke) => [stroke.serial, spelled(stroke)]),
    );
  }

  drawStrokes() {
    const pen = this.canvas.hidden ? null : this.canvas.getContext("2d");
    if (!pen) return;
    const brush = this.component?.data.brush;
    pen.clearRect(0, 0, GRID, GRID);
    pen.lineCap = pen.lineJoin = "round";
    for (const { erases, radius, points } of this.current ? [...this.finished, this.current] : this.finished) {
      pen.strokeStyle = erases ? "black" : "white";
      pen.lineWidth = 2 * radius + 1;
      const mirror = points.map(([x, y]) => [GRID - x, GRID - y]);
      for (const line of brush?.mirrors ? [points, mirror] : [points]) {
        pen.beginPath();
        pen.moveTo(line[0][0] + 0.49, line[0][1] + 0.5); // a line of no length would not be drawn
        line.forEach(([x, y]) => pen.lineTo(x + 0.5, y + 0.5));
        pen.stroke();
      }
    }
    if (brush && this.canvas.matches(":focus-visible")) {
      Object.assign(pen, { strokeStyle: "#E69F00", lineWidth: 2 });
      pen.beginPath();
      pen.arc(...this.cursor, brush.radius + 1, 0, 2 * Math.PI);
      pen.stroke();
    }
  }

  close() {
    this.current = undefined;
  }
}

export default componentOf(Picture);
