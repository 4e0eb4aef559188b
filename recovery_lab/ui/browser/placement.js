/** Where to put each line's label: near its own line, and clear of the other lines and labels. */

/** @typedef {import("./types.js").Point} Point */
/** @typedef {import("./types.js").Box} Box */
/** @typedef {{points: Point[], width: number, height: number, before?: Box}} Line The size is its label's. */
/** @typedef {{box: Box, anchor: Point, tip: Point}} Place A leader runs from the line's anchor to the label's tip. */

const CELL = 5; // pixels: the grain of the map of lines
const ANCHORS = 24; // places tried along each line
const DISTANCES = [7, 24, 48, 84];
const DIRECTIONS = [-1, 0, 1].flatMap((x) => [-1, 0, 1].map((y) => ({ x, y }))).filter(({ x, y }) => x || y);

/** What each fault of a place costs, in pixels of leader. */
const COST = { overlap: 2000, coveredCell: 25, sharedAnchor: 70, crossedCell: 10, offCentre: 25, move: 15 };

/**
 * @param {Point} point
 * @param {Box} box
 */
function isInside({ x, y }, box) {
  return x >= box.x && x <= box.x + box.width && y >= box.y && y <= box.y + box.height;
}

/**
 * @param {Box} a
 * @param {Box} b
 */
function overlaps(a, b) {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

/**
 * Points from one end of a segment to the other, about a cell apart.
 * @param {Point} from
 * @param {Point} to
 * @returns {Point[]}
 */
function along(from, to) {
  const steps = Math.min(1000, Math.ceil(Math.hypot(to.x - from.x, to.y - from.y) / CELL)) || 1;
  return Array.from({ length: steps + 1 }, (_, i) => ({
    x: from.x + ((to.x - from.x) * i) / steps,
    y: from.y + ((to.y - from.y) * i) / steps,
  }));
}

/** Which lines run through each cell of the plot, as one bit for each line. */
class LineMap {
  /**
   * @param {Point[][]} paths
   * @param {Box} area
   */
  constructor(paths, area) {
    this.columns = Math.ceil((area.x + area.width) / CELL) + 2;
    this.cells = new Int32Array(this.columns * (Math.ceil((area.y + area.height) / CELL) + 2));
    paths.forEach((path, line) => {
      for (const { x, y } of path) {
        this.cells[Math.floor(y / CELL) * this.columns + Math.floor(x / CELL)] |= 1 << line;
      }
    });
  }

  /**
   * The number of cells in a box that a line runs through.
   * @param {Box} box
   * @param {number} [except] A line that does not count.
   */
  count(box, except) {
    const counted = except === undefined ? ~0 : ~(1 << except);
    let found = 0;
    for (let row = Math.floor(box.y / CELL); row <= (box.y + box.height) / CELL; row += 1) {
      for (let column = Math.floor(box.x / CELL); column <= (box.x + box.width) / CELL; column += 1) {
        if (this.cells[row * this.columns + column] & counted) found += 1;
      }
    }
    return found;
  }
}

/**
 * Every place to try for a label, within the plot.
 * @param {Line} line
 * @param {Point[]} path
 * @param {Box} area
 * @returns {Generator<Place>}
 */
function* candidates({ width, height }, path, area) {
  for (let i = 0; i < path.length; i += Math.ceil(path.length / ANCHORS)) {
    const anchor = path[i];
    for (const { x, y } of DIRECTIONS) {
      for (const distance of DISTANCES) {
        const reach = distance / Math.hypot(x, y);
        const tip = { x: anchor.x + x * reach, y: anchor.y + y * reach };
        const box = { x: tip.x + ((x - 1) * width) / 2, y: tip.y + ((y - 1) * height) / 2, width, height };
        if (isInside(box, area) && isInside({ x: box.x + width, y: box.y + height }, area)) yield { box, anchor, tip };
      }
    }
  }
}

/**
 * @param {Line[]} lines The earlier ones choose first.
 * @param {Box} area The plot within its axes.
 * @param {Box[]} obstacles Text that is there already.
 * @returns {(Place | undefined)[]} Nothing for a line that is out of view.
 */
export function placeLabels(lines, area, obstacles) {
  const paths = lines.map(({ points }) =>
    points.flatMap((point, i) => along(point, points[i + 1] ?? point)).filter((point) => isInside(point, area)),
  );
  const map = new LineMap(paths, area);
  const taken = [...obstacles];

  /**
   * @param {Place} place
   * @param {number} line
   * @param {number} toBeat The counting stops once the cost is above this.
   */
  function costOf({ box, anchor, tip }, line, toBeat) {
    const before = lines[line].before;
    let cost = Math.hypot(tip.x - anchor.x, tip.y - anchor.y);
    cost += COST.offCentre * Math.abs((2 * (anchor.y - area.y)) / area.height - 1);
    if (before) cost += Math.min(COST.move, Math.hypot(box.x - before.x, box.y - before.y) / 3);
    if (map.count({ x: anchor.x - 3, y: anchor.y - 3, width: 6, height: 6 }, line)) cost += COST.sharedAnchor;
    cost += COST.overlap * taken.filter((other) => overlaps(box, other)).length;
    if (cost > toBeat) return cost;
    for (const point of along(anchor, tip)) {
      cost += COST.crossedCell * map.count({ ...point, width: 0, height: 0 }, line);
      if (taken.some((other) => isInside(point, other))) cost += COST.coveredCell;
    }
    return cost + COST.coveredCell * map.count(box);
  }

  return lines.map((line, index) => {
    let best;
    let least = Infinity;
    for (const place of candidates(line, paths[index], area)) {
      const cost = costOf(place, index, least);
      if (cost < least) [best, least] = [place, cost];
    }
    if (best) taken.push(best.box, ...along(best.anchor, best.tip).map((point) => ({ ...point, width: 1, height: 1 })));
    return best;
  });
}
