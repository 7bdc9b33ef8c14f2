/** Pan and zoom, by pointer, wheel, touch and keys. */

import { select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity } from "d3-zoom";
import { withValue } from "../state/data";
import { clamp } from "./format";
import { type Box, type Camera, type Frame, MARGIN } from "./frame";
import type { Panel } from "./panel";

export const HOME: Camera = [0.5, 0.5, 1];
const MOST_ZOOM = 400;
const FLIGHT_MS = 600;

function bounded([x, y, scale]: Camera): Camera {
  return [clamp(x, 0, 1), clamp(y, 0, 1), clamp(scale, 1, MOST_ZOOM)];
}

export function moveCamera(panel: Panel, camera: Camera): void {
  panel.store.drag(withValue(panel.cameraName, bounded(camera)));
}

/** `pans` says whether a press starts a pan, rather than a box, a lasso or a cut. */
export function attachCamera(panel: Panel, pans: (event: Event) => boolean): void {
  const { canvas } = panel.stage;
  const surface = select<HTMLCanvasElement, unknown>(canvas);
  // The size of the whole world in pixels at zoom 1.
  const extent = ({ box, scale, camera }: Frame) =>
    [box[2] - box[0], box[3] - box[1]].map((side) => (side * scale) / camera[2]);

  const behaviour = zoom<HTMLCanvasElement, unknown>()
    .scaleExtent([1, MOST_ZOOM])
    .clickDistance(4)
    .filter((event: MouseEvent) => {
      const { frame } = panel.stage;
      if (!frame || event.button || event.type === "dblclick") return false;
      const wanted =
        event.type === "wheel"
          ? event.ctrlKey || event.metaKey || canvas.matches(":focus")
          : pans(event);
      if (!wanted) return false;
      // Other panels and Python move the camera too, so d3 starts each gesture from the store.
      const [x, y, scale] = panel.camera;
      const [wide, high] = extent(frame);
      const start = zoomIdentity
        .translate(frame.width / 2 - x * wide * scale, frame.height / 2 - y * high * scale)
        .scale(scale);
      surface.property("__zoom", start);
      return true;
    })
    .on("zoom", ({ transform: { x, y, k } }: D3ZoomEvent<HTMLCanvasElement, unknown>) => {
      const { frame } = panel.stage;
      if (!frame) return;
      const [wide, high] = extent(frame);
      moveCamera(panel, [(frame.width / 2 - x) / k / wide, (frame.height / 2 - y) / k / high, k]);
    });
  surface.call(behaviour).on("dblclick.zoom", null);
  canvas.addEventListener("dblclick", () => moveCamera(panel, HOME), { signal: panel.signal });
  panel.signal.addEventListener("abort", () => surface.on(".zoom", null));
}

const KEYS: Record<string, Camera> = {
  ArrowLeft: [-0.1, 0, 1],
  ArrowRight: [0.1, 0, 1],
  ArrowUp: [0, -0.1, 1],
  ArrowDown: [0, 0.1, 1],
  "+": [0, 0, 1.4],
  "=": [0, 0, 1.4],
  "-": [0, 0, 1 / 1.4],
};

/** Returns whether the key was one of the camera's. */
export function cameraKey(panel: Panel, key: string): boolean {
  const [x, y, scale] = panel.camera;
  const step = KEYS[key];
  if (step) moveCamera(panel, [x + step[0] / scale, y + step[1] / scale, scale * step[2]]);
  if (key === "0") moveCamera(panel, HOME);
  return !!step || key === "0";
}

/** Glides until a box of the world fills the picture. */
export function flyTo(panel: Panel, target: Box): void {
  const { frame } = panel.stage;
  if (!frame) return;
  const { box, width, height } = frame;
  const fit = Math.min(
    (width - 2 * MARGIN) / (target[2] - target[0]),
    (height - 2 * MARGIN) / (target[3] - target[1]),
  );
  const scale = clamp((fit / frame.scale) * frame.camera[2], 1, MOST_ZOOM);
  const centre = (axis: number) => {
    const share = ((target[axis] + target[axis + 2]) / 2 - box[axis]) / (box[axis + 2] - box[axis]);
    return clamp(share, 0.5 / scale, 1 - 0.5 / scale);
  };
  const [from, to] = [panel.camera, [centre(0), centre(1), scale]];
  const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)").matches;
  const flight = Symbol();
  const started = performance.now();
  panel.store.show({ $flight: flight });
  const step = () => {
    if (panel.signal.aborted || panel.store.get("$flight") !== flight) return;
    const time = reducedMotion ? 1 : Math.min((performance.now() - started) / FLIGHT_MS, 1);
    const share = time * time * (3 - 2 * time);
    moveCamera(panel, from.map((value, i) => value + (to[i] - value) * share) as Camera);
    if (time < 1) requestAnimationFrame(step);
  };
  step();
}
