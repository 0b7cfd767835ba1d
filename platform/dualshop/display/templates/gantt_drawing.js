// Draws the part of a schedule that is in sight, so that the cost follows the window, not the shop.
const LANE = 34, AXIS = 26, BAR_TOP = 6, BAR = 21, MARGIN = 18, MAX_BARS = 6000, MAX_NAME = 26;

function shape(parent, tag, attributes, text) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const name in attributes) node.setAttribute(name, attributes[name]);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

function box(parent, kind, x, y, width, height) {
  return shape(parent, "rect", {class: kind, x, y, width, height});
}

function shorten(name) {
  const letters = [...name], half = MAX_NAME / 2;
  return letters.length > MAX_NAME ? [...letters.slice(0, half), "…", ...letters.slice(1 - half)].join("") : name;
}

const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, size) {
  ruler.font = `${size}px system-ui, sans-serif`;
  return ruler.measureText(text).width;
}

// The operations of each machine or worker, by time.
function buildLanes(plan, view) {
  const names = plan[view + "s"];
  const operations = names.map(() => []);
  plan[view].forEach((lane, o) => operations[lane].push(o));
  for (const lane of operations) {
    lane.sort((a, b) => plan.start[a] - plan.start[b] || plan.end[a] - plan.end[b]);
  }
  const gutter = 20 + Math.max(...names.map(name => textWidth(shorten(name), 12)));
  const transfer = view === "machine" ? plan.jobTransfer : plan.workerTransfer;
  return {view, names, operations, gutter, transfer};
}

// What is in sight: ticks from `from` to `to`, and the lanes from `scroll` pixels down.
class Scene {
  constructor(plan, lanes, {from, to, width, height, scroll, followed}) {
    Object.assign(this, {plan, lanes, from, to, width, height, scroll, followed});
    this.pixels = Math.max(1, width - lanes.gutter - MARGIN) / (to - from);
  }

  x(ticks) {
    const x = this.lanes.gutter + (ticks - this.from) * this.pixels;
    return Math.min(Math.max(x, -1e6), 1e6);
  }

  y(lane) { return AXIS + lane * LANE - this.scroll; }
  ticksAt(x) { return this.from + (x - this.lanes.gutter) / this.pixels; }
  laneAt(y) { return Math.floor((y + this.scroll - AXIS) / LANE); }

  // The operation nearest to a point, if it or its transfer is within a few pixels.
  operationAt(x, y) {
    if (x < this.lanes.gutter || y < AXIS) return undefined;
    const {start, end} = this.plan, lane = this.laneAt(y), at = this.ticksAt(x);
    const inSight = this.lanes.operations[lane] ?? [];
    const moving = inSight.find(o => start[o] - this.lanes.transfer[o] <= at && at < start[o]);
    if (moving !== undefined && y > this.y(lane) + BAR_TOP + BAR) return moving;
    let nearest = moving, least = 3 / this.pixels;
    for (const o of inSight) {
      const distance = Math.max(start[o] - at, at - end[o], 0);
      if (distance < least) [nearest, least] = [o, distance];
    }
    return nearest;
  }

  draw(svg) {
    const {plan, lanes} = this, picture = document.createDocumentFragment();
    const last = Math.min(lanes.names.length - 1, this.laneAt(this.height)), rows = [];
    for (let lane = this.laneAt(AXIS); lane <= last; lane++) {
      const inSight = o => plan.end[o] >= this.from && plan.start[o] - lanes.transfer[o] <= this.to;
      rows.push([lane, lanes.operations[lane].filter(inSight)]);
      if (lane % 2) box(picture, "stripe", 0, this.y(lane), this.width, LANE);
    }
    const marks = this.axisMarks();
    for (const [x] of marks) box(picture, "rule", x, AXIS, 1, this.height);
    const crowded = rows.reduce((sum, [, row]) => sum + row.length, 0) > MAX_BARS;
    const layer = shape(picture, "g", {class: this.followed === undefined ? "" : "faded"});
    for (const [lane, row] of rows) this.drawLane(layer, lane, row, crowded);
    if (this.followed !== undefined) this.drawFollowed(picture);

    box(picture, "cover", 0, 0, lanes.gutter, this.height);
    for (const [lane] of rows) {
      const place = {class: "lane", x: lanes.gutter - 10, y: this.y(lane) + 21};
      shape(shape(picture, "text", place, shorten(lanes.names[lane])), "title", {}, lanes.names[lane]);
    }
    box(picture, "cover", 0, 0, this.width, AXIS);
    box(picture, "rule", 0, AXIS - 1, this.width, 1);
    for (const [x, text] of marks) shape(picture, "text", {class: "tick", x, y: 17}, text);
    svg.replaceChildren(picture);
  }

  axisMarks() {
    const wanted = Math.max(1, Math.max(70, 9 * String(Math.ceil(this.to)).length) / this.pixels);
    const power = 10 ** Math.floor(Math.log10(wanted));
    const step = power * [1, 2, 5, 10].find(factor => factor * power >= wanted), marks = [];
    for (let at = Math.ceil(this.from / step) * step; at <= this.to; at += step) {
      marks.push([Math.round(this.x(at)), String(at / this.plan.scale)]);
    }
    return marks;
  }

  // In a crowded window, a run of bars too thin to tell apart becomes one block.
  drawLane(parent, lane, row, crowded) {
    const {start, end, job, delay, due, scale} = this.plan, blocks = [], overdue = [];
    const extend = (runs, left, right) => {
      if (runs.length && left - runs.at(-1)[1] < 1) runs.at(-1)[1] = right;
      else runs.push([left, right]);
    };
    for (const o of row) {
      const left = this.x(start[o]), right = this.x(end[o]);
      if (!crowded || right - left >= 4) {
        this.drawOperation(parent, o, "bar");
        continue;
      }
      extend(blocks, left, right);
      if (delay[job[o]] && end[o] / scale > due[job[o]]) extend(overdue, left, right);
    }
    const top = this.y(lane) + BAR_TOP;
    for (const [a, b] of blocks) box(parent, "crowd", a, top, Math.max(1, b - a), BAR);
    for (const [a, b] of overdue) box(parent, "late", a, top - 3, Math.max(1, b - a), 3);
  }

  drawOperation(parent, o, kind) {
    const {plan, lanes} = this, job = plan.job[o], top = this.y(plan[lanes.view][o]) + BAR_TOP;
    const left = this.x(plan.start[o]), full = this.x(plan.end[o]) - left;
    const width = Math.max(1, full > 4 ? full - 1 : full);
    box(parent, kind, left, top, width, BAR).setAttribute("fill", JOB_COLOURS[job % JOB_COLOURS.length]);
    if (lanes.transfer[o]) {
      // A job moves while its next machine works on another, so its transfer runs below the bars.
      const from = this.x(plan.start[o] - lanes.transfer[o]);
      const y = top + (lanes.view === "machine" ? BAR + 1 : BAR / 2 - 1);
      box(parent, "transfer", from, y, left - from, 3);
    }
    if (plan.delay[job] && plan.end[o] / plan.scale > plan.due[job]) {
      const from = Math.max(left, this.x(plan.due[job] * plan.scale));
      box(parent, "late", from, top - 3, Math.max(1, left + width - from), 3);
    }
    const a = Math.max(left, lanes.gutter), b = Math.min(left + width, this.width);
    if (b - a < 8) return;
    const name = shorten(plan.jobs[job]);
    const label = [`${name} · ${plan.number[o]}`, name].find(text => textWidth(text, 10) + 1 < b - a);
    if (label) shape(parent, "text", {class: "label", x: (a + b) / 2, y: top + 14}, label);
  }

  drawFollowed(parent) {
    const {plan, followed} = this, first = plan.firstOperation[followed];
    const middle = o => this.y(plan[this.lanes.view][o]) + BAR_TOP + BAR / 2;
    let route = "", drawn = 0;
    for (let o = first; o < plan.firstOperation[followed + 1] && drawn < MAX_BARS; o++) {
      if (plan.end[o] < this.from) continue;
      this.drawOperation(parent, o, "bar followed");
      drawn++;
      if (o > first) route += `M${this.x(plan.end[o - 1])} ${middle(o - 1)}L${this.x(plan.start[o])} ${middle(o)}`;
    }
    shape(parent, "path", {class: "route", d: route});
    if (plan.due[followed] !== null) {
      const x = this.x(plan.due[followed] * plan.scale);
      shape(parent, "line", {class: "due", x1: x, x2: x, y1: AXIS, y2: this.height});
    }
  }
}
