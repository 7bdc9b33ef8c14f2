/** The line around the map. This layer also gives a lattice its extent and finds units. */
import { look } from "../../generated/look";
import { maskOf } from "../../state/selection";
import { strokeBorders } from "../../view/cells";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";

export const cells: Layer = {
  box: (panel) => latticeOf(panel.store).box,

  draw(panel, frame) {
    if (panel.preset.always_dark) return;
    const lattice = latticeOf(panel.store);
    frame.ctx.strokeStyle = frame.theme.faint;
    frame.ctx.lineWidth = look.lattice.edge_width;
    // A dashed edge says that the map goes on at the other side.
    if (lattice.toroid) frame.ctx.setLineDash(look.lattice.toroid_dashes);
    if (lattice.hex && !lattice.toroid) strokeBorders(frame, lattice, (_, other) => other < 0);
    else frame.ctx.strokeRect(...frame.rect(lattice.box));
  },

  pick(panel, _, [x, y]) {
    const unit = latticeOf(panel.store).unitAt(x, y);
    return unit < 0 ? undefined : { unit };
  },

  enclose(panel, inside) {
    const { x, y, size } = latticeOf(panel.store);
    return { units: maskOf(size, (unit) => inside(x[unit], y[unit])) };
  },
};
