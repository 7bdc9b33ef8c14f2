/** Legends, as elements beside a panel and as part of a saved picture. */
import { look } from "../generated/look";
import { type Portrait, portraitElement } from "../glyphs/portrait";
import { el, fill } from "../view/dom";
import { shorten } from "../view/format";
import type { Frame } from "../view/frame";

export interface Key {
  label: string;
  color: string;
  shape: "dot" | "ring" | "square" | "line" | "diamond";
  /** A line's width, a dot's diameter or a square's side, in pixels. */
  size?: number;
  faded?: boolean;
  pressed?: boolean;
  action?(): void;
}

interface Ramp {
  colors: string[];
  low: string;
  high: string;
  /** Whether values lie below it, and above it. */
  clipped?: [boolean, boolean];
  /** Where 0 lies along it. */
  zero?: number;
}

export interface LegendItem {
  title: string;
  keys?: Key[];
  ramp?: Ramp;
  /** It is drawn again when what it is made `from` changes. */
  drawing?: Portrait & { from: unknown };
  /** Lines of text that have no mark. */
  entries?: string[];
  note?: string;
  /** Panels side by side show it once between them. */
  shared?: boolean;
  /** The side panel's cards say the same. */
  onCards?: boolean;
}

const STEPS = 32;
const stops = (colors: string[]) =>
  Array.from(
    { length: STEPS + 1 },
    (_, i) => colors[Math.round((i / STEPS) * (colors.length - 1))],
  );

function keyElement(key: Key): HTMLElement {
  const mark = el("span", `mark ${key.shape}`);
  mark.style.color = key.color;
  if (key.size) mark.style.setProperty("--sw-size", `${key.size}px`);
  const element = el(
    key.action ? "button" : "span",
    key.faded ? "key faded" : "key",
    mark,
    shorten(key.label, look.common.longest_key),
  );
  if (key.label.length > look.common.longest_key) element.title = key.label;
  if (key.action) {
    element.ariaPressed = String(!!key.pressed);
    element.addEventListener("click", () => key.action?.());
  }
  return element;
}

function rampElement({ colors, low, high, clipped, zero }: Ramp): HTMLElement {
  const tick = el("span", "zero");
  tick.style.left = `${100 * (zero ?? 0)}%`;
  const bar = el("span", "bar", zero !== undefined && tick);
  bar.style.background = `linear-gradient(to right, ${stops(colors).join()})`;
  const [below, above] = ["below", "above"].map((side, end) => {
    const point = el("span", `beyond ${side}`);
    point.style.background = colors[end * (colors.length - 1)];
    point.title = `Values ${side} this end have its colour`;
    return clipped?.[end] && point;
  });
  return el("span", "ramp", low, below, bar, above, high);
}

function itemElement({ title, keys, ramp, drawing, entries, note }: LegendItem): HTMLElement {
  return el(
    "div",
    "legend-item",
    title && el("span", "legend-title", shorten(title, look.common.longest_legend_title)),
    ramp && rampElement(ramp),
    ...(keys ?? []).map(keyElement),
    drawing && portraitElement(drawing, title),
    entries && el("div", "entries", ...entries.map((entry) => el("span", "", entry))),
    note && el("span", "note", note),
  );
}

export function distinct(items: LegendItem[]): LegendItem[] {
  const keyed = items.map((item): [string, LegendItem] => [
    `${item.title} ${item.keys?.[0]?.label}`,
    item,
  ]);
  return [...new Map(keyed).values()];
}

const shown = new WeakMap<HTMLElement, { text: string; keys: Key[] }>();

export function showLegend(element: HTMLElement, items: LegendItem[]): void {
  const text = JSON.stringify(items);
  const keys = items.flatMap((item) => item.keys ?? []);
  const old = shown.get(element);
  if (old?.text === text) {
    // It looks the same, but a click may now mean other units.
    old.keys.forEach((key, i) => {
      key.action = keys[i].action;
    });
    return;
  }
  shown.set(element, { text, keys });
  const focused = [...element.querySelectorAll("button")].findIndex((one) => one.matches(":focus"));
  fill(element, ...items.map(itemElement));
  element.querySelectorAll("button")[focused]?.focus();
  element.hidden = !items.length;
}

const LINE = 20;

/** Draws the items in lines from `top` down, and returns where they end. */
export function drawLegend(frame: Frame, items: LegendItem[], top: number): number {
  const { ctx, theme } = frame;
  let [x, y] = [0, top - LINE / 2];
  const write = (text: string, before = 0, weight = 400) => {
    const width = before + frame.measure(text, { size: look.common.legend_text_size, weight });
    if (x + width > frame.width - 8) [x, y] = [8, y + LINE];
    frame.text(text, x + before, y, {
      size: look.common.legend_text_size,
      weight,
      align: "left",
      halo: false,
    });
    x += width + 10;
    return x - width - 10;
  };
  for (const { title, keys = [], ramp, drawing, entries = [], note } of items) {
    [x, y] = [8, y + LINE];
    write(title, 0, 600);
    if (ramp) {
      write(ramp.low);
      const point = look.color_scale.arrow_length;
      const [before, after] = [0, 1].map((end) => (ramp.clipped?.[end] ? point : 0));
      const left = write(ramp.high, before + 130 + after) + before;
      const gradient = ctx.createLinearGradient(left, 0, left + 120, 0);
      for (const [i, color] of stops(ramp.colors).entries())
        gradient.addColorStop(i / STEPS, color);
      ctx.fillStyle = gradient;
      const outline = new Path2D(
        `M${left} ${y - 4}h120l${after} 4l${-after} 4h-120l${-before} -4z`,
      );
      ctx.fill(outline);
      ctx.strokeStyle = theme.faint;
      ctx.lineWidth = 1;
      ctx.stroke(outline);
      ctx.fillStyle = theme.muted;
      if (ramp.zero !== undefined) ctx.fillRect(left + 120 * ramp.zero - 0.5, y - 6, 1, 12);
    }
    for (const { label, color, shape, size } of keys) {
      const middle =
        write(shorten(label, look.common.longest_key), 18) + look.common.key_line_length / 2;
      const [thick, side, radius] = [
        size ?? look.common.key_line_width,
        size ?? look.common.key_square,
        look.common.key_ring_radius,
      ];
      ctx.fillStyle = ctx.strokeStyle = color;
      ctx.lineWidth = look.common.key_edge_width;
      if (shape === "line")
        ctx.fillRect(
          middle - look.common.key_line_length / 2,
          y - thick / 2,
          look.common.key_line_length,
          thick,
        );
      else if (shape === "square") ctx.fillRect(middle - side / 2, y - side / 2, side, side);
      else if (shape === "diamond") frame.diamond(middle, y, radius);
      else if (shape === "ring")
        frame.disc(middle, y, radius, undefined, color, look.common.key_edge_width);
      else frame.disc(middle, y, (size ?? look.common.key_dot) / 2, color);
    }
    if (drawing) {
      ctx.save();
      ctx.translate(x, y - LINE / 4);
      drawing.draw(ctx);
      ctx.restore();
      [x, y] = [8, y + drawing.height + LINE / 2];
    }
    for (const entry of entries) write(entry);
    if (note) write(note);
  }
  return y + LINE;
}
