/** Marks on units, drawn from the hits and classes that every view has. */

import { look } from "../../generated/look";
import { classesOf, unitClasses } from "../../state/rows";
import { strokeBorders } from "../../view/cells";
import { categoryLegend, isolatedCode } from "../../view/coloring";
import { clamped, largest, number, shortenApart } from "../../view/format";
import type { Frame } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { categoryColor } from "../../view/theme";

const hasClasses = (panel: Panel) => !!classesOf(panel.store);

/** Visits the units in sight that have hits, with the radius whose area says how many. */
function eachHit(
  panel: Panel,
  frame: Frame,
  visit: (unit: number, x: number, y: number, radius: number) => void,
) {
  const [lattice, { hits }] = [latticeOf(panel.store), panel.store.map];
  const [most, widest] = [largest(hits), look.marks.largest_radius * frame.scale];
  lattice.each(frame.view, 1, (unit) => {
    if (!hits[unit]) return;
    const radius = Math.max(widest * Math.sqrt(hits[unit] / most), look.marks.least_radius);
    visit(unit, frame.x(lattice.x[unit]), frame.y(lattice.y[unit]), radius);
  });
}

/** In words, since the marks' sizes follow the picture's and a key's would not. */
function sizeLegend(panel: Panel) {
  return {
    title: "Hits by area",
    note: `the largest has ${number(largest(panel.store.map.hits))}`,
  };
}

export const grid: Layer = {
  title: "Grid lines",
  draw(panel, frame) {
    frame.ctx.strokeStyle = frame.theme.muted;
    frame.ctx.globalAlpha = clamped(look.marks.grid_opacity, frame.scale);
    frame.ctx.lineWidth = look.marks.grid_width;
    const lattice = latticeOf(panel.store);
    strokeBorders(frame, lattice, (unit, other) => other < unit || lattice.toroid);
  },
};

export const hits: Layer = {
  title: "Hit markers",
  legend: (panel) => [sizeLegend(panel)],
  draw(panel, frame) {
    frame.ctx.globalAlpha = panel.shows(...look.marks.faint_hits_with)
      ? look.marks.faint_hit_opacity
      : look.marks.hit_opacity;
    eachHit(panel, frame, (_, x, y, radius) => frame.disc(x, y, radius, frame.theme.ink));
  },
};

export const pies: Layer = {
  title: "Class pies",
  applies: hasClasses,

  draw(panel, frame) {
    const { ctx, theme } = frame;
    const isolated = isolatedCode(panel, classesOf(panel.store));
    eachHit(panel, frame, (unit, x, y, radius) => {
      const counts = unitClasses(panel.store, unit);
      const total = counts.reduce((sum, [, amount]) => sum + amount, 0);
      let angle = -Math.PI / 2;
      for (const [code, amount] of counts) {
        const next = angle + (2 * Math.PI * amount) / total;
        ctx.fillStyle =
          isolated < 0 || code === isolated ? categoryColor(theme, code) : theme.faint;
        ctx.beginPath();
        ctx.moveTo(x, y);
        ctx.arc(x, y, radius, angle, next);
        ctx.fill();
        angle = next;
      }
    });
  },

  legend(panel) {
    const classes = classesOf(panel.store);
    return classes ? [sizeLegend(panel), categoryLegend(panel, classes)] : [];
  },
};

export const labels: Layer = {
  title: "Label text",
  applies: hasClasses,
  draw(panel, frame) {
    const [classes, { hits }] = [classesOf(panel.store), panel.store.map];
    const names = panel.memo.of("label names", [classes], () =>
      shortenApart(classes?.categories ?? [], look.marks.longest_label),
    );
    const places: [number, number, number][] = [];
    eachHit(panel, frame, (unit, x, y) => places.push([unit, x, y]));
    // Where labels would overlap, the unit with more hits keeps its own.
    places.sort((a, b) => hits[b[0]] - hits[a[0]]);
    for (const [unit, x, y] of places.slice(0, look.marks.most_labels)) {
      const name = names[unitClasses(panel.store, unit)[0]?.[0]];
      if (!name || x < 0 || y < 0 || x > frame.width || y > frame.height) continue;
      frame.label(
        name,
        x,
        y,
        { size: clamped(look.marks.label_size, frame.scale), weight: 500 },
        look.marks.label_gap,
      );
    }
  },
};

export const numbers: Layer = {
  title: "Unit numbers",
  draw(panel, frame) {
    const lattice = latticeOf(panel.store);
    const size = clamped(look.marks.number_size, frame.scale);
    const stride = Math.ceil(
      (frame.measure(String(lattice.size), { size }) + look.marks.number_gap) / frame.scale,
    );
    lattice.each(frame.view, 1, (unit) => {
      if ((unit % lattice.cols) % stride || Math.floor(unit / lattice.cols) % stride) return;
      frame.text(String(unit), frame.x(lattice.x[unit]), frame.y(lattice.y[unit]), { size });
    });
  },
};
