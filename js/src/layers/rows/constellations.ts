/** Lines between stars: threads from metadata, and figures drawn by the user. */

import { button, row } from "../../controls/control";
import { ICONS } from "../../controls/icons";
import { menu } from "../../controls/select";
import { textbox } from "../../controls/textbox";
import type { DrawnConstellation } from "../../generated/contract";
import { look } from "../../generated/look";
import { Components } from "../../maths/components";
import { members, selectedRows } from "../../state/selection";
import type { Store } from "../../state/store";
import type { Numbers } from "../../state/wire";
import { clamped, count } from "../../view/format";
import type { Frame } from "../../view/frame";
import { edit } from "../../view/history";
import type { Layer, Tool } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { Strokes } from "../../view/strokes";
import { historyButtons } from "../units/cutting";
import { type Places, placesOf, starAt } from "./star_places";

declare module "../../state/data" {
  interface Local {
    $constellation?: number;
  }
}

const drawnOf = (store: Store) => store.get("drawn_constellations");
/** The constellation that is being drawn or edited, or -1. */
const editing = (store: Store) => {
  const index = store.get("$constellation") ?? -1;
  return index < drawnOf(store).length ? index : -1;
};

/** The rows at both ends of every link, one after the other. */
const pairsOf = (panel: Panel): Numbers => panel.latest("constellations")?.pairs ?? [];

function drawPairs(
  frame: Frame,
  places: Places,
  pairs: Numbers,
  color: string,
  style: (
    link: number,
    bothSeen: boolean,
    pixels: number,
  ) => [width: number, opacity: number] | undefined,
): void {
  if (!pairs.length) return;
  const strokes = new Strokes(frame);
  strokes.color = color;
  for (let link = 0; link < pairs.length / 2; link++) {
    const [[x0, y0], [x1, y1]] = [places.of(pairs[2 * link]), places.of(pairs[2 * link + 1])];
    const pixels = Math.hypot(x1 - x0, y1 - y0) * frame.scale;
    const stroke = pixels >= 0 && style(link, frame.sees(x0, y0) && frame.sees(x1, y1), pixels);
    if (!stroke) continue;
    strokes.opacity = stroke[1];
    strokes.line(frame.x(x0), frame.y(y0), frame.x(x1), frame.y(y1), stroke[0]);
  }
  strokes.finish();
}

/** Lights up the whole threads that these rows belong to. */
function drawThreads(panel: Panel, frame: Frame, places: Places, rows: number[]): void {
  const pairs = pairsOf(panel);
  if (!pairs.length || !rows.length) return;
  const threads = panel.memo.of("threads", [pairs], () => {
    const joined = new Components(panel.store.map.bmu.length);
    for (let i = 0; i < pairs.length; i += 2) joined.join(pairs[i], pairs[i + 1]);
    return joined;
  });
  const wanted = new Set(rows.map((one) => threads.root(one)));
  const lit = Array.from(pairs).filter((end) => wanted.has(threads.root(end)));
  const opacity = clamped(look.constellations.lit_opacity, 1 / Math.sqrt(lit.length));
  drawPairs(frame, places, lit, frame.theme.ink, () => [look.constellations.lit_width, opacity]);
  for (const end of lit.length < look.constellations.most_ringed_ends ? new Set(lit) : []) {
    const [x, y] = places.of(end);
    frame.disc(
      frame.x(x),
      frame.y(y),
      look.constellations.lit_ring_radius,
      undefined,
      frame.theme.ink,
    );
  }
}

const drawTool: Tool = {
  name: "draw",
  title: "Draw a constellation: click its stars one after the other",
  icon: ICONS.draw,
  click(panel, frame, at) {
    const { store } = panel;
    const [star, anchor] = [starAt(panel, frame, at), store.get("$anchor")];
    if (star === undefined || anchor === undefined || star === anchor) {
      // The first star starts a line. A click on nothing, or on the same star, ends it.
      store.show({ $anchor: star === anchor ? undefined : star });
      return;
    }
    const drawn = [...drawnOf(store)];
    const index = editing(store) < 0 ? drawn.length : editing(store);
    const { name, pairs } = drawn[index] ?? { name: `Constellation ${index + 1}`, pairs: [] };
    drawn[index] = { name, pairs: [...pairs, [anchor, star]] };
    edit(store, { drawn_constellations: drawn, $constellation: index, $anchor: star });
  },
};

export const constellations: Layer = {
  title: "Constellations",
  tool: drawTool,
  needs: () => ["stars", "constellations"],

  draw(panel, frame) {
    const places = placesOf(panel);
    if (!places) return;
    const { store } = panel;
    const pairs = pairsOf(panel);
    // The more links are in sight and the longer one is, the fainter it is drawn.
    const inSight = pairs.length / 2 / frame.camera[2] ** 2;
    const opacity = clamped(look.constellations.link_opacity, 1 / Math.sqrt(inSight + 1));
    drawPairs(frame, places, pairs, panel.theme.thread, (_, bothSeen, pixels) => {
      const fading =
        (bothSeen ? 1 : look.constellations.leaving_opacity) /
        (1 + (pixels / look.constellations.half_opacity_length) ** 2);
      const faint = inSight > look.constellations.crowded_links ? opacity * fading : opacity;
      return faint < look.constellations.least_opacity
        ? undefined
        : [look.constellations.link_width, faint];
    });
    const opened = panel.get("opened");
    if (pairs.length)
      drawThreads(
        panel,
        frame,
        places,
        opened === null ? members(selectedRows(store).mask) : [opened],
      );

    const drawn = drawnOf(store);
    drawPairs(
      frame,
      places,
      drawn.flatMap((one) => one.pairs.flat()),
      panel.theme.drawn,
      () => [look.constellations.drawn_width, look.constellations.drawn_opacity],
    );
    for (const { name, pairs: own } of drawn) {
      const points = own.flat().map(places.of);
      for (const [x, y] of points)
        frame.disc(
          frame.x(x),
          frame.y(y),
          look.constellations.drawn_ring_radius,
          undefined,
          panel.theme.drawn,
        );
      const top = points.sort((a, b) => a[1] - b[1])[0];
      if (!top || !name || !frame.sees(...top)) continue;
      frame.label(name, frame.x(top[0]), frame.y(top[1]) - look.constellations.name_offset, {
        size: look.constellations.name_size,
        weight: 600,
        color: panel.theme.drawn,
      });
    }
    const anchor = store.get("$anchor");
    if (anchor === undefined) return;
    const [x, y] = places.of(anchor);
    frame.disc(frame.x(x), frame.y(y), 7, undefined, panel.theme.drawn, 1.5);
  },

  drawHover(panel, frame, hover) {
    const places = placesOf(panel);
    if (places && hover.row !== undefined) drawThreads(panel, frame, places, [hover.row]);
  },

  legend(panel) {
    const links = pairsOf(panel).length / 2;
    const keys = [
      {
        label: count(links, "link"),
        color: panel.theme.thread,
        shape: "line" as const,
        size: look.constellations.link_width,
      },
    ];
    return links ? [{ title: "Constellations", keys }] : [];
  },

  controls(panel) {
    const { store } = panel;
    const change = (update: (one: DrawnConstellation) => DrawnConstellation[]) => {
      const drawn = drawnOf(store).flatMap((one, i) => (i === editing(store) ? update(one) : one));
      const stays = drawn.length === drawnOf(store).length;
      edit(store, {
        drawn_constellations: drawn,
        $constellation: stays ? editing(store) : -1,
        $anchor: undefined,
      });
    };
    const chosen = () => editing(store) >= 0;
    return [
      row(
        { name: "constellation editor", place: "main", when: () => store.get("$tool") === "draw" },
        menu(panel, {
          name: "drawn_constellations",
          label: "Constellation",
          options: () => [
            [-1, "New: click its stars"],
            ...drawnOf(store).map(({ name }, i): [number, string] => [i, name]),
          ],
          read: () => editing(store),
          write: (index) => ({ $constellation: index, $anchor: undefined }),
        }),
        textbox({
          name: "constellation_name",
          label: "Name",
          when: chosen,
          read: () => drawnOf(store)[editing(store)].name,
          commit: (name) => change((one) => [{ ...one, name }]),
        }),
        button({ name: "delete", label: "Delete", when: chosen, action: () => change(() => []) }),
        ...historyButtons(store),
      ),
    ];
  },
};
