/** Legends, as elements beside a panel and as part of a saved picture. */
import { look } from "../generated/look";
import { el, fill } from "../view/dom";
import { shorten } from "../view/format";
import type { Frame } from "../view/frame";

export interface Key {
  label: string;
  color: string;
  shape: "dot" | "ring" | "square" | "line" | "diamond";
  /** A line's width or a dot's diameter, in pixels. */
  size?: number;
  faded?: boolean;
  pressed?: boolean;
  action?(): void;
}

export interface LegendItem {
  title: string;
  keys?: Key[];
  ramp?: { colors: string[]; low: string; high: string };
  note?: string;
  /** Panels side by side show it once between them. */
  shared?: boolean;
  /** The side panel's cards say the same. */
  onCards?: boolean;
}

const stops = (colors: string[]) =>
  Array.from({ length: 9 }, (_, i) => colors[Math.round((i / 8) * (colors.length - 1))]);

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

function itemElement({ title, keys, ramp, note }: LegendItem): HTMLElement {
  const bar = el("span", "bar");
  if (ramp) bar.style.background = `linear-gradient(to right, ${stops(ramp.colors).join()})`;
  return el(
    "div",
    "legend-item",
    title && el("span", "legend-title", shorten(title, look.common.longest_legend_title)),
    ramp && el("span", "ramp", ramp.low, bar, ramp.high),
    ...(keys ?? []).map(keyElement),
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
  for (const { title, keys = [], ramp, note } of items) {
    [x, y] = [8, y + LINE];
    write(title, 0, 600);
    if (ramp) {
      write(ramp.low);
      const left = write(ramp.high, 130);
      const gradient = ctx.createLinearGradient(left, 0, left + 120, 0);
      for (const [i, color] of stops(ramp.colors).entries()) gradient.addColorStop(i / 8, color);
      ctx.fillStyle = gradient;
      ctx.fillRect(left, y - 4, 120, 8);
      ctx.strokeStyle = theme.faint;
      ctx.lineWidth = 1;
      ctx.strokeRect(left, y - 4, 120, 8);
    }
    for (const { label, color, shape, size } of keys) {
      const middle =
        write(shorten(label, look.common.longest_key), 18) + look.common.key_line_length / 2;
      const [thick, side, radius] = [
        size ?? look.common.key_line_width,
        look.common.key_square,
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
    if (note) write(note);
  }
  return y + LINE;
}
