/** Which links are on show, and where they run. */
import type { Links } from "../../generated/contract";
import { look } from "../../generated/look";
import { pairKey } from "../../maths/cuts";
import {
  drawnLinks,
  FILTERS,
  type Filters,
  passing,
  roomForLinks,
  widths,
} from "../../maths/links";
import { cutMask } from "../../state/clusters";
import type { Numbers } from "../../state/wire";
import type { Point } from "../../view/frame";
import { type Lattice, latticeOf } from "../../view/lattice";
import type { Panel } from "../../view/panel";

export interface Shown {
  links: Links;
  directed: boolean;
  width: Uint8Array;
  /** 1 for a link that passes the filters and is not cut. */
  passes: Uint8Array;
  /** 1 for those of them that have room at this zoom. */
  visible: Uint8Array;
  cut: Uint8Array;
}

export function shownLinks(panel: Panel): Shown | undefined {
  const plain = panel.latest("links");
  if (!plain) return undefined;
  const links = (panel.get("directed") && panel.latest("directed_links")) || plain;
  const binning = panel.get("binning");
  const plainCut = cutMask(panel.store, plain);
  const values = FILTERS.map((name) => panel.get(name));
  const width = panel.memo.of("widths", [links, binning], () => widths(links, binning));
  const filtered = panel.memo.of("filtered links", [width, plainCut, ...values], () => {
    let cut = plainCut;
    if (links !== plain) {
      const keys = new Set<number>();
      for (let i = 0; i < cut.length; i++)
        if (cut[i]) keys.add(pairKey(plain.start[i], plain.end[i]));
      cut = width.map((_, i) => +keys.has(pairKey(links.start[i], links.end[i])));
    }
    const filters = Object.fromEntries(FILTERS.map((name, i) => [name, values[i]]));
    const allowed = passing(links, width, filters as Filters);
    return { allowed, passes: allowed.map((on, i) => on & ~cut[i]), cut };
  });
  const { hits } = panel.store.map;
  // Zooming in gives a cell more area, and that is what links take up.
  const height = panel.get("all_links") ? Infinity : usualHeight(panel) * panel.drawnZoom ** 2;
  return panel.memo.of("shown links", [filtered, hits, height], () => {
    const { allowed, passes, cut } = filtered;
    const directed = links !== plain;
    // Cut links keep their room, or each cut would bring another link out.
    const steps = roomForLinks(hits, height, directed);
    const drawn = drawnLinks(links, width, allowed, panel.get("local_limit"), steps);
    return { links, directed, width, passes, visible: drawn.map((on, i) => on & passes[i]), cut };
  });
}

const usualHeight = (panel: Panel) =>
  panel.roomy ? (panel.get("height") ?? look.links.usual_height) : look.links.usual_height_in_grid;

/** The units with no hits at which one of these links ends. */
export function emptyEnds({ start, end }: Links, wanted: Numbers, hits: Numbers): Set<number> {
  const units = new Set<number>();
  for (let i = 0; i < wanted.length; i++) {
    if (wanted[i] && !hits[start[i]]) units.add(start[i]);
    if (wanted[i] && !hits[end[i]]) units.add(end[i]);
  }
  return units;
}

/** Visits a link as start and offset: once, or where it wraps, once for each edge it is seen at. */
export function eachCopy(
  lattice: Lattice,
  from: number,
  to: number,
  visit: (x: number, y: number, dx: number, dy: number) => void,
): void {
  const x = lattice.x[from];
  const y = lattice.y[from];
  if (!lattice.toroid) {
    visit(x, y, lattice.x[to] - x, lattice.y[to] - y);
    return;
  }
  const [dx, dy] = lattice.offset(from, to);
  const shifts = (gap: number) => (Math.abs(gap) > 1e-6 ? [0, gap] : [0]);
  for (const sx of shifts(lattice.x[to] - x - dx)) {
    for (const sy of shifts(lattice.y[to] - y - dy)) visit(x + sx, y + sy, dx, dy);
  }
}

/** The visible link nearest to a point, if it is within `reach`. Short links win near ties. */
export function linkAt(panel: Panel, [px, py]: Point, reach: number): number | undefined {
  const shown = shownLinks(panel);
  const lattice = latticeOf(panel.store);
  let [best, least] = [undefined as number | undefined, Infinity];
  shown?.visible.forEach((on, link) => {
    if (!on) return;
    eachCopy(lattice, shown.links.start[link], shown.links.end[link], (x, y, dx, dy) => {
      const along = Math.max(0, Math.min(1, ((px - x) * dx + (py - y) * dy) / (dx * dx + dy * dy)));
      const gap = Math.sqrt((x + along * dx - px) ** 2 + (y + along * dy - py) ** 2);
      const cost = gap + 0.002 * shown.links.length[link];
      if (gap <= reach && cost < least) [best, least] = [link, cost];
    });
  });
  return best;
}

/** The uncut links that a path crosses, hidden ones too: they would hold the groups together. */
export function linksAcross(panel: Panel, path: Point[]): number[] {
  const shown = shownLinks(panel);
  if (!shown) return [];
  const lattice = latticeOf(panel.store);
  const crossed = new Set<number>();
  shown.cut.forEach((isCut, link) => {
    if (isCut) return;
    eachCopy(lattice, shown.links.start[link], shown.links.end[link], (x, y, dx, dy) => {
      for (let i = 1; i < path.length; i++) {
        const ax = path[i - 1][0] - x;
        const ay = path[i - 1][1] - y;
        const bx = path[i][0] - x;
        const by = path[i][1] - y;
        if (dx * ay - dy * ax > 0 === dx * by - dy * bx > 0) continue;
        const along = (ax * by - ay * bx) / (dx * (by - ay) - dy * (bx - ax));
        if (along >= 0 && along <= 1) crossed.add(link);
      }
    });
  });
  return [...crossed];
}
