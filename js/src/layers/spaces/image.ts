/** An image's cluster map, beside the image or its true classes. */

import { select } from "../../controls/select";
import { look } from "../../generated/look";
import { clusterColors } from "../../state/cluster_colors";
import { classesOf, rowsByUnit } from "../../state/rows";
import { maskOf, selectedRows } from "../../state/selection";
import type { Numbers } from "../../state/wire";
import { imageOf, pixelTable } from "../../view/cells";
import { categoryLegend, isolatedCode } from "../../view/coloring";
import { type Box, type Frame, MARGIN, type Point } from "../../view/frame";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { categoryIndex, NONE } from "../../view/theme";
import { ownClusterControls } from "../units/cluster_controls";
import { clusterFacts, clusterLegend, clusterNeeds } from "../units/clusters";

// A bit mask that turns an opaque pixel into a dimmed one.
const DIMMED = (Math.round(255 * look.image.dimmed_opacity) << 24) | 0xffffff;
const MOST_OUTLINED = 5000;

/** The second picture lies beside the first or below it, whichever makes them larger. */
function layoutOf(panel: Panel) {
  const data = panel.latest("image");
  if (!data) return undefined;
  const [height, width] = data.shape;
  const { caption_height: caption, gap, least_stacking_gain: gain } = look.image;
  const tallest = panel.stage.room || (panel.get("height") ?? panel.tallest);
  const [across, down] = [panel.stage.width - 2 * MARGIN, tallest - 2 * MARGIN - caption];
  const beside = Math.min(Math.max(across - gap, 2) / 2 / width, Math.max(down, 1) / height);
  const below = Math.min(across / width, (down - caption - gap) / 2 / height);
  const isStacked = below > gain * beside;
  const scale = isStacked ? below : beside;
  const [x, y] = isStacked ? [0, height + (caption + gap) / scale] : [width + gap / scale, 0];
  const corners: Point[] = [
    [0, 0],
    [x, y],
  ];
  const box: Box = [0, -caption / scale, x + width, y + height];
  return { ...data, width, height, corners, box };
}

function pictureOf(
  panel: Panel,
  key: string,
  inputs: unknown[],
  pixelsOf: () => (row: number) => number,
) {
  const { width = 1, height = 1 } = layoutOf(panel) ?? {};
  const [{ bmu }, chosen] = [panel.store.map, selectedRows(panel.store)];
  return panel.memo.of(key, [...inputs, bmu, chosen, panel.theme], () =>
    imageOf(width, height, (pixels) => {
      const pixel = pixelsOf();
      const dims = chosen.count > 1;
      for (let row = 0; row < pixels.length; row++) {
        if (bmu[row] >= 0)
          pixels[row] = dims && !chosen.mask[row] ? pixel(row) & DIMMED : pixel(row);
      }
    }),
  );
}

function clusterPicture(panel: Panel): HTMLCanvasElement {
  const [{ theme }, { bmu, hits }, units] = [
    panel,
    panel.store.map,
    clusterColors(panel.store)?.units,
  ];
  return pictureOf(panel, "left", [units], () => {
    const table = pixelTable(theme.categories);
    table[NONE] = pixelTable([theme.missing])[0];
    const byUnit = new Uint32Array(hits.length).map(
      (_, u) => table[categoryIndex(theme, units?.[u] ?? -1)],
    );
    return (row) => byUnit[bmu[row]];
  });
}

const shownClasses = (panel: Panel) =>
  panel.get("compare") === "classes" ? classesOf(panel.store) : undefined;

function comparedPicture(panel: Panel, rgb: Numbers | null): HTMLCanvasElement {
  const classes = shownClasses(panel);
  const isolated = isolatedCode(panel, classes);
  return pictureOf(panel, "right", [rgb, classes, isolated], () => {
    if (!classes) {
      const [blank] = pixelTable([panel.theme.missing]);
      return (row) =>
        rgb
          ? rgb[3 * row] | (rgb[3 * row + 1] << 8) | (rgb[3 * row + 2] << 16) | 0xff000000
          : blank;
    }
    const table = pixelTable(panel.theme.categories);
    return (row) => {
      const pixel = table[categoryIndex(panel.theme, classes.codes[row])];
      return isolated < 0 || classes.codes[row] === isolated ? pixel : pixel & DIMMED;
    };
  });
}

function markPixel(
  frame: Frame,
  row: number,
  width: number,
  [left, top]: Point,
  color: string,
): void {
  const [x, y] = [
    frame.x(left + (row % width) + 0.5),
    frame.y(top + Math.floor(row / width) + 0.5),
  ];
  const radius = frame.scale / 2 + look.image.ring_gap;
  frame.disc(x, y, radius, undefined, frame.theme.paper, look.image.ring_halo_width);
  frame.disc(x, y, radius, undefined, color, look.image.ring_width);
}

export const image: Layer = {
  needs: (panel) => ["image", ...clusterNeeds(panel)],

  box: (panel) => layoutOf(panel)?.box,

  draw(panel, frame) {
    const layout = layoutOf(panel);
    if (!layout) return;
    const { width, height, corners } = layout;
    const sides: [Point, HTMLCanvasElement, string][] = [
      [corners[0], clusterPicture(panel), "Clusters"],
      [
        corners[1],
        comparedPicture(panel, layout.rgb),
        shownClasses(panel) ? "True classes" : layout.caption,
      ],
    ];
    const chosen = selectedRows(panel.store);
    frame.ctx.imageSmoothingEnabled = frame.scale * frame.ratio < 1;
    for (const [[left, top], picture, title] of sides) {
      frame.ctx.drawImage(picture, ...frame.rect([left, top, left + width, top + height]));
      frame.text(title, frame.x(left), frame.y(top) - look.image.caption_offset, {
        weight: 600,
        align: "left",
        halo: false,
      });
      if (chosen.count === 1)
        markPixel(frame, chosen.mask.indexOf(1), width, [left, top], frame.theme.accent);
    }
  },

  drawHover(panel, frame, { unit, row }) {
    const layout = layoutOf(panel);
    if (!layout) return;
    const { width, corners } = layout;
    const { order, first } = rowsByUnit(panel.store);
    const size = Math.max(frame.scale, 1.5);
    frame.ctx.fillStyle = frame.theme.ink;
    for (const [left, top] of corners) {
      if (row !== undefined) markPixel(frame, row, width, [left, top], frame.theme.ink);
      else {
        for (const pixel of order
          .subarray(first[unit], first[unit + 1])
          .subarray(0, MOST_OUTLINED)) {
          frame.ctx.fillRect(
            frame.x(left + (pixel % width)),
            frame.y(top + Math.floor(pixel / width)),
            size,
            size,
          );
        }
      }
    }
  },

  pick(panel, _, [x, y]) {
    const layout = layoutOf(panel);
    if (!layout) return undefined;
    for (const [left, top] of layout.corners) {
      const [col, line] = [Math.floor(x - left), Math.floor(y - top)];
      if (col < 0 || col >= layout.width || line < 0 || line >= layout.height) continue;
      const row = line * layout.width + col;
      return { row, unit: panel.store.map.bmu[row] };
    }
    return undefined;
  },

  enclose(panel, inside) {
    const layout = layoutOf(panel);
    if (!layout) return undefined;
    const { width, height } = layout;
    const [left, top] = layout.corners[1];
    const { bmu } = panel.store.map;
    const holds = (row: number) => {
      const [x, y] = [(row % width) + 0.5, Math.floor(row / width) + 0.5];
      return bmu[row] >= 0 && (inside(x, y) || inside(x + left, y + top));
    };
    return { rows: maskOf(width * height, holds) };
  },

  facts(panel, { row = 0, unit }) {
    const width = layoutOf(panel)?.width ?? 1;
    return [
      ["Pixel", `y ${Math.floor(row / width)}, x ${row % width}`],
      ...clusterFacts(panel, unit),
    ];
  },

  legend(panel) {
    const classes = shownClasses(panel);
    return [...clusterLegend(panel), ...(classes ? [categoryLegend(panel, classes)] : [])];
  },

  controls: (panel) => [
    ...ownClusterControls(panel),
    select(panel, {
      name: "compare",
      label: "Beside it",
      place: "main",
      when: () => classesOf(panel.store),
      options: [
        ["composite", "False colour"],
        ["classes", "True classes"],
      ],
    }),
  ],
};
