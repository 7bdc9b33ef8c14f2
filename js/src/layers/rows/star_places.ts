/** Where the stars are, also while they glide from one placement to another. */
import { rowsByUnit } from "../../state/rows";
import type { Numbers } from "../../state/wire";
import type { Frame, Point } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Panel } from "../../view/panel";

export interface Places {
  /** (rows, 2): each star's offset from its unit at pull 1. */
  offsets: Float32Array;
  pull: number;
  /** No star is further than this from its unit, along either axis. */
  reach: number;
  of(row: number): Point;
}

interface Glide {
  from?: Float32Array;
  to?: Float32Array;
  now?: Float32Array;
  started: number;
  bmu?: unknown;
}

const GLIDE_MS = 450;
const MOST_GLIDING = 200_000;

/** The offsets for this frame. `advance` moves a glide on, which only drawing does. */
function offsetsOf(panel: Panel, advance: boolean): Float32Array | undefined {
  const target = panel.latest("stars")?.offsets;
  const { bmu } = panel.store.map;
  const glide = panel.memo.of<Glide>("glide", [], () => ({ started: 0 }));
  if (target !== glide.to) {
    const glides = glide.bmu === bmu && bmu.length <= MOST_GLIDING;
    const from = glides ? glide.now : undefined;
    Object.assign(glide, {
      from,
      to: target,
      now: from ?? target,
      bmu,
      started: performance.now(),
    });
  }
  const { from, to } = glide;
  if (advance && from && to) {
    const time = Math.min((performance.now() - glide.started) / GLIDE_MS, 1);
    const share = time * time * (3 - 2 * time);
    glide.now = time < 1 ? from.map((value, i) => value + (to[i] - value) * share) : to;
    if (time === 1) glide.from = undefined;
    panel.stage.invalidate();
  }
  return glide.now;
}

export function placesOf(panel: Panel, advance = false): Places | undefined {
  const offsets = offsetsOf(panel, advance);
  if (!offsets) return undefined;
  const [{ x, y }, { bmu }, pull] = [latticeOf(panel.store), panel.store.map, panel.get("pull")];
  const furthest = panel.memo.of("furthest", [offsets], () => {
    let most = 0;
    for (let i = 0; i < offsets.length; i++)
      if (Math.abs(offsets[i]) > most) most = Math.abs(offsets[i]);
    return most;
  });
  return {
    offsets,
    pull,
    reach: furthest * pull,
    of: (row) => [x[bmu[row]] + pull * offsets[2 * row], y[bmu[row]] + pull * offsets[2 * row + 1]],
  };
}

/** For each of these units, how far its stars stand from it at pull 1, on average. */
export function meanOffsets(panel: Panel, units: Numbers): Point[] | undefined {
  const offsets = placesOf(panel)?.offsets;
  if (!offsets) return undefined;
  const { order, first } = rowsByUnit(panel.store);
  return panel.memo.of("mean offsets", [offsets, order, units], () =>
    Array.from(units, (unit): Point => {
      const rows = order.subarray(first[unit], first[unit + 1]);
      const mean = (axis: number) =>
        rows.reduce((sum, row) => sum + offsets[2 * row + axis] / rows.length, 0);
      return [mean(0), mean(1)];
    }),
  );
}

/** The star nearest to a point. Only the units around it are searched. */
export function starAt(
  panel: Panel,
  frame: Frame,
  [px, py]: Point,
  lit?: Uint8Array,
): number | undefined {
  const places = placesOf(panel);
  if (!places) return undefined;
  const { offsets, pull } = places;
  const [lattice, { order, first }] = [latticeOf(panel.store), rowsByUnit(panel.store)];
  const radius = 9 / frame.scale;
  let [best, least] = [undefined as number | undefined, Infinity];
  lattice.each([px, py, px, py], places.reach + radius, (unit) => {
    for (let at = first[unit]; at < first[unit + 1]; at++) {
      const row = order[at];
      const dx = lattice.x[unit] + pull * offsets[2 * row] - px;
      const dy = lattice.y[unit] + pull * offsets[2 * row + 1] - py;
      const gap = dx * dx + dy * dy;
      // A lit star is the likelier aim.
      const cost = lit?.[row] ? gap / 9 : gap;
      if (gap <= radius * radius && cost < least) [best, least] = [row, cost];
    }
  });
  return best;
}
