/** The rows' own names, beside their stars as room allows. */

import { columnSelect } from "../../controls/select";
import { look } from "../../generated/look";
import { matches, rowNames as namesOf, rowsByUnit } from "../../state/rows";
import { members, selectedRows } from "../../state/selection";
import { shorten } from "../../view/format";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { mix } from "../../view/theme";
import { placesOf } from "./star_places";

/** The open row, then the matching or selected rows, or else the first few of each unit. */
function candidates({ store, memo }: Panel): number[] {
  const [found, selected, opened] = [matches(store), selectedRows(store), store.get("opened")];
  const { order, first } = rowsByUnit(store);
  return memo.of("named rows", [found, selected, opened, order], () => {
    let rows = members((found ?? selected).mask);
    if (!found && rows.length <= 1) {
      const { bmu } = store.map;
      const early = order.filter((row, at) => at - first[bmu[row]] < look.row_names.tried_per_unit);
      const turn = (row: number) => (row * look.row_names.stride) % 1;
      rows = [...rows, ...early.sort((a, b) => turn(a) - turn(b))];
    }
    return [...new Set(opened === null ? rows : [opened, ...rows])];
  });
}

export const rowNames: Layer = {
  needs: (panel) => (panel.get("name_by") === null ? [] : ["row_names"]),

  draw(panel, frame) {
    const names = panel.shows("stars") && namesOf(panel.store);
    const places = names && placesOf(panel);
    if (!names || !places) return;
    const { size, drop, gap, fade, longest, area, most_tried } = look.row_names;
    const style = { size, color: mix(frame.theme.ink, frame.theme.paper, fade) };
    let [room, tries] = [(frame.width * frame.height) / area, most_tried as number];
    for (const row of candidates(panel)) {
      const [x, y] = places.of(row);
      if (!frame.sees(x, y)) continue;
      if (room < 1 || tries-- <= 0) break;
      const write = (down: number) =>
        frame.label(shorten(names[row], longest), frame.x(x), frame.y(y) + down, style, gap);
      if (names[row] && (write(drop) || write(-drop))) room--;
    }
  },

  controls(panel) {
    const { columns, measurements } = panel.store.setup;
    const words = columns.filter((name) => !measurements.includes(name));
    const when = () => panel.shows("stars") && (words.length || panel.get("name_by"));
    return [columnSelect(panel, { name: "name_by", label: "Name by", when }, words)];
  },
};
