/** @import { Attributes } from "./dom.js" */
/** @import { Pair, Scene } from "./types.js" */
import { byId, hideTip, svg } from "./dom.js";
import { clock, minutes, plain } from "./format.js";

/** The least and the most of some values, with a share of room on each side.
 * @param {(?number | undefined)[]} values @param {number} room @returns {Pair} */
export function extent(values, room = 0.06) {
  let low = Infinity;
  let high = -Infinity;
  for (const value of values) {
    if (typeof value === "number") [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (low > high) return [0, 1];
  const margin = high > low ? (high - low) * room : Math.abs(low) / 10 || 1;
  return [low - margin, high + margin];
}

/** Round values within a range, at most about count of them. @param {Pair} range @param {number} count */
function roundValues([low, high], count) {
  const rough = (high - low) / Math.max(2, count);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 2.5, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

/** A chart that fills an element. All that it takes is in the data's units. */
export class Plot {
  /** @param {string} id @param {Pair} xs @param {Pair} ys @param {string} label @param {number} foot below which the y axis has no marks */
  constructor(id, xs, ys, label, foot = -Infinity) {
    const host = byId(id);
    const [width, height] = [host.clientWidth, host.clientHeight];
    const marks = roundValues(ys, height / 32).filter((value) => value >= foot);
    this.xs = xs;
    this.ys = ys;
    this.left = 14 + 6.5 * (marks.length > 0 ? Math.max(...marks.map((value) => plain(value).length)) : "00:00".length);
    this.width = Math.max(1, width - this.left - 6);
    this.height = Math.max(1, height - 22);
    this.axes = svg("g", { class: "axes", transform: `translate(${this.left} 0)` });
    this.area = svg("svg", { x: this.left, width: this.width, height: this.height }); // which clips
    this.root = svg("svg", { width, height, role: "img", "aria-label": label }, this.axes, this.area);
    for (const value of marks) {
      const y = Math.round(this.y(value)) + 0.5;
      this.axes.append(svg("line", { x2: this.width, y1: y, y2: y, class: value === 0 ? "zero" : "" }));
      if (y > 5) this.axes.append(svg("text", { x: -8, y: y + 4, "text-anchor": "end" }, plain(value)));
    }
    host.replaceChildren(this.root);
    host.onpointermove = host.onclick = null;
    this.host = host;
  }

  /** @param {number} value */
  x(value) {
    return ((value - this.xs[0]) / (this.xs[1] - this.xs[0])) * this.width;
  }

  /** @param {number} value */
  y(value) {
    return ((this.ys[1] - value) / (this.ys[1] - this.ys[0])) * this.height;
  }

  /** Labels a place on the x axis. @param {number} value @param {string} text */
  label(value, text) {
    const x = this.x(value);
    if (x + 3.2 * text.length > this.width + 6) return;
    this.axes.append(svg("line", { x1: x, x2: x, y1: this.height, y2: this.height + 4, class: "zero" }));
    this.axes.append(svg("text", { x, y: this.height + 17, "text-anchor": "middle" }, text));
  }

  /** Labels a place on a y axis that has no marks of its own. @param {number} value @param {string} text */
  mark(value, text) {
    this.axes.append(svg("text", { x: -6, y: this.y(value) + 6, "text-anchor": "end" }, text));
  }

  labelNumbers() {
    for (const value of roundValues(this.xs, this.width / 64)) this.label(value, plain(value));
  }

  /** @param {string} tag @param {Attributes} attributes */
  add(tag, attributes) {
    return this.area.appendChild(svg(tag, attributes));
  }

  /** Draws a line, with a gap at each null. @param {(?Pair)[]} points @param {string} style */
  line(points, style) {
    const d = points.map((p, i) => (p ? `${points[i - 1] ? "L" : "M"}${this.x(p[0]).toFixed(1)} ${this.y(p[1]).toFixed(1)}` : ""));
    return this.add("path", { d: d.join(""), class: `line ${style}` });
  }

  /** @param {Pair} xs @param {Pair} ys @param {string} style */
  box([x1, x2], [y1, y2], style) {
    const top = Math.min(this.y(y1), this.y(y2));
    const bottom = Math.max(this.y(y1), this.y(y2));
    return this.add("rect", { x: this.x(x1), width: this.x(x2) - this.x(x1), y: top, height: bottom - top, class: style });
  }

  /** @param {Pair} at @param {string} style @param {number} radius */
  dot([x, y], style, radius = 4) {
    return this.add("circle", { cx: this.x(x), cy: this.y(y), r: radius, class: `dot ${style}` });
  }

  /** Writes above a height, at the left edge or the right. @param {number} y @param {string} text @param {boolean} right */
  note(y, text, right = false) {
    const place = { x: right ? this.width - 4 : 4, y: Math.max(12, this.y(y) - 6), "text-anchor": right ? "end" : "start" };
    this.add("text", { ...place, class: "note" }).append(text);
  }

  /** Where an event points. @param {MouseEvent} event @returns {Pair} */
  locate(event) {
    const box = this.host.getBoundingClientRect();
    const within = (/** @type {number} */ share) => Math.max(0, Math.min(0.9999, share));
    const across = within((event.clientX - box.left - this.left) / this.width);
    const down = within((event.clientY - box.top) / this.height);
    return [this.xs[0] + across * (this.xs[1] - this.xs[0]), this.ys[1] - down * (this.ys[1] - this.ys[0])];
  }

  /** Follows the pointer. The handler may return a mark that it has drawn, which goes when the pointer moves on.
   * @param {(at: Pair, event: MouseEvent) => Element | undefined} handler */
  hover(handler) {
    /** @type {Element | undefined} */
    let mark;
    this.host.onpointermove = (event) => {
      mark?.remove();
      mark = handler(this.locate(event), event);
    };
    this.host.onpointerleave = () => {
      mark?.remove();
      hideTip();
    };
  }
}

/** A plot across a day's periods, in which period n runs from n to n + 1.
 * @param {string} id @param {Scene} scene @param {Pair} ys @param {string} label @param {number} [foot] */
export function dayPlot(id, scene, ys, label, foot) {
  const { prices, summary } = scene.day;
  const perHour = 60 / minutes(scene.day);
  const count = summary?.periods ?? Math.max(24 * perHour, prices[prices.length - 1].period);
  const plot = new Plot(id, [1, count + 1], ys, label, foot);
  const hours = [1, 2, 3, 4].find((step) => (plot.width / 24) * step > 52) ?? 6;
  for (const p of prices) {
    if ((p.period - 1) % (hours * perHour) === 0) plot.label(p.period, clock(p.start));
  }
  plot.box([scene.period.period, scene.period.period + 1], ys, "band");
  return plot;
}

/** The corners of a line that holds a value through each period.
 * @template {{period: number}} T
 * @param {T[]} periods @param {(period: T) => ?number | undefined} valueOf @returns {(?Pair)[]} */
export function stairs(periods, valueOf) {
  return periods.flatMap((p, i) => {
    const value = valueOf(p);
    if (typeof value !== "number") return [null];
    const gap = periods[i - 1]?.period === p.period - 1 ? [] : [null];
    return /** @type {(?Pair)[]} */ ([...gap, [p.period, value], [p.period + 1, value]]);
  });
}
