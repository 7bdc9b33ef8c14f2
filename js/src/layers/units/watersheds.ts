/** The borders between the gradient field's basins, as curves. */
import { look } from "../../generated/look";
import { nearestStop } from "../../maths/field";
import { clamped } from "../../view/format";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import { Strokes } from "../../view/strokes";
import { sigmaSlider } from "./field";

export const watersheds: Layer = {
  title: "Watersheds",
  needs: () => ["watersheds"],
  controls: (panel) => [sigmaSlider(panel)],

  draw(panel, frame) {
    const atAllRadii = panel.latest("watersheds");
    const data = panel.store.feed("exact_watersheds") ?? atAllRadii;
    if (!data) return;
    const { ends, weights } = data.byRadius[nearestStop(data.radii, panel.get("sigma"))];
    const side = frame.scale * Math.sqrt(latticeOf(panel.store).size);
    const width = clamped(look.watersheds.width, side) / look.watersheds.full_weight;
    const x = (at: number) => frame.x(ends[at] * data.step);
    const y = (at: number) => frame.y(ends[at] * data.step);
    const strokes = new Strokes(frame);
    strokes.color = frame.theme.ink;
    for (let i = 0; i < weights.length; i++)
      strokes.line(x(4 * i), y(4 * i + 1), x(4 * i + 2), y(4 * i + 3), weights[i] * width);
    strokes.finish();
  },

  legend(panel) {
    const label = panel.roomy ? "Border, wider if sharper" : "Border";
    const size = look.watersheds.key_width;
    return [{ title: "", keys: [{ label, color: panel.theme.ink, shape: "line", size }] }];
  },
};
