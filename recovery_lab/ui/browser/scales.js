/** Where plotly would put a figure's points and ticks, worked out without asking it to draw. */

/** @typedef {import("./types.js").Box} Box */
/** @typedef {import("./types.js").Figure} Figure */
/** @typedef {{pixel: number, text: string}} Tick */

const TICK_ROOM = { across: 80, down: 40 }; // pixels that plotly allows for each automatic tick

export class Scale {
  /**
   * @param {{type?: string, range: number[], visible?: boolean, tickvals?: number[], ticktext?: string[]}} axis
   * @param {number} start The pixel at the start of the axis's range.
   * @param {number} end
   * @param {number} tickRoom
   */
  constructor(axis, start, end, tickRoom) {
    this.axis = axis;
    this.start = start;
    this.end = end;
    this.tickRoom = tickRoom;
  }

  /** @param {number} value */
  pixel(value) {
    const [first, last] = this.axis.range; // on a logarithmic axis, these are exponents
    const position = this.axis.type === "log" ? Math.log10(value) : value;
    return this.start + ((position - first) / (last - first)) * (this.end - this.start);
  }

  /** @param {number} value */
  shows(value) {
    const pixel = this.pixel(value);
    return pixel >= Math.min(this.start, this.end) - 0.01 && pixel <= Math.max(this.start, this.end) + 0.01;
  }

  /**
   * The axis's own ticks or, if it has none, round numbers on a linear scale.
   * @returns {Tick[]}
   */
  ticks() {
    if (this.axis.visible === false) return [];
    const values = this.axis.tickvals ?? this.roundValues();
    const texts = this.axis.ticktext ?? values.map((value) => String(value).replace("-", "−"));
    return values.flatMap((value, i) => (this.shows(value) ? [{ pixel: this.pixel(value), text: texts[i] }] : []));
  }

  roundValues() {
    const [low, high] = [Math.min(...this.axis.range), Math.max(...this.axis.range)];
    const most = Math.min(9, Math.max(4, Math.abs(this.end - this.start) / this.tickRoom)) + 1;
    const leastStep = (high - low) / most;
    const power = 10 ** Math.floor(Math.log10(leastStep));
    const step = power * ([2, 5].find((digit) => digit * power > leastStep) ?? 10);
    const values = [];
    for (let multiple = Math.ceil(low / step); multiple * step <= high; multiple += 1) {
      values.push(Number((multiple * step).toPrecision(12)));
    }
    return values;
  }
}

/**
 * The chart within its margins, as plotly last drew it.
 * @param {import("./types.js").Plot} plot
 * @returns {Box}
 */
export function roomIn(plot) {
  const { l: x, t: y, w: width, h: height } = plot._fullLayout._size;
  return { x, y, width, height };
}

/**
 * The largest part of the room, at its centre, in which a unit is as long across as down.
 * @param {import("./types.js").Layout} layout
 * @param {Box} room
 * @returns {Box}
 */
function inTrueProportion({ xaxis, yaxis }, room) {
  const [across, down] = [xaxis, yaxis].map(({ range }) => Math.abs(range[1] - range[0]));
  const unit = Math.min(room.width / across, room.height / down);
  const [width, height] = [unit * across, unit * down];
  return { x: room.x + (room.width - width) / 2, y: room.y + (room.height - height) / 2, width, height };
}

/**
 * @param {Figure} figure Both of its axes have a range.
 * @param {Box} room The chart within its margins.
 */
export function scalesOf({ data, layout }, room) {
  const area = data.some(({ type }) => type === "image") ? inTrueProportion(layout, room) : room;
  return {
    area,
    across: new Scale(layout.xaxis, area.x, area.x + area.width, TICK_ROOM.across),
    down: new Scale(layout.yaxis, area.y + area.height, area.y, TICK_ROOM.down),
  };
}
