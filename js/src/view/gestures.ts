/** Hover, click, box, lasso and the layers' own tools. */
import type { Hover, Values } from "../state/data";
import { type Combine, clearSelection, maskOf, select, selectionTraits } from "../state/selection";
import { same } from "../state/store";
import { attachCamera, cameraKey } from "./camera";
import { blankCanvas } from "./dom";
import type { Frame, Point } from "./frame";
import { redo, undo } from "./history";
import type { Panel } from "./panel";
import { hideTooltip, showTooltip } from "./tooltip";

const CLICK_PIXELS = 4;

const combineOf = (event: MouseEvent): Combine =>
  event.altKey ? "remove" : event.shiftKey ? "add" : "replace";

function topmost<T>(panel: Panel, ask: (layer: Panel["layers"][0]) => T | undefined) {
  for (const layer of panel.layers.toReversed()) {
    const answer = ask(layer);
    if (answer) return answer;
  }
  return undefined;
}

/** Drawn once, so that a million points cost one look-up each whatever the outline. */
function insideOf(frame: Frame, outline: Point[]): (x: number, y: number) => boolean {
  const ctx = blankCanvas(frame.width, frame.height);
  const { width, height } = ctx.canvas;
  for (const point of outline) ctx.lineTo(...point);
  ctx.fill();
  const { data } = ctx.getImageData(0, 0, width, height);
  return (x, y) => {
    const [col, row] = [Math.floor(frame.x(x)), Math.floor(frame.y(y))];
    return col >= 0 && col < width && data[4 * (row * width + col) + 3] > 127;
  };
}

function clickSelect(panel: Panel, hover: Hover | undefined, how: Combine): void {
  const { store } = panel;
  const { bmu, hits } = store.map;
  if (hover?.row !== undefined) {
    select(store, { rows: maskOf(bmu.length, (row) => row === hover.row) }, how);
  } else if (hover) {
    select(store, { units: maskOf(hits.length, (unit) => unit === hover.unit) }, how);
  } else if (how === "replace") clearSelection(store);
}

export function attachGestures(panel: Panel): void {
  const { store, stage, signal } = panel;
  const { canvas } = stage;
  const on = <Name extends keyof HTMLElementEventMap>(
    name: Name,
    listener: (event: HTMLElementEventMap[Name]) => void,
  ) => canvas.addEventListener(name, listener, { signal });
  const layerTool = () =>
    panel.layers.find((l) => l.tool && l.tool.name === store.get("$tool"))?.tool;
  const dragKind = (event: Event) => {
    const tool = store.get("$tool");
    if (tool === "box" || tool === "lasso") return tool;
    if (layerTool()?.stroke) return "stroke";
    return combineOf(event as MouseEvent) === "replace" ? "pan" : "lasso";
  };
  const place = (event: MouseEvent): Point => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const pick = (frame: Frame, at: Point) =>
    topmost(panel, (layer) => layer.pick?.(panel, frame, frame.world(at)));
  const hoverAt = (at?: Point) => {
    const hover = at && stage.frame && pick(stage.frame, at);
    if (!same(hover, store.get("$hover"))) store.drag({ $hover: hover });
    if (hover && at) showTooltip(panel, hover, at);
    else hideTooltip(panel);
  };
  let drag: { kind: string; path: Point[]; moved: boolean } | undefined;
  const outlineOf = ({ kind, path }: NonNullable<typeof drag>): Point[] => {
    const [from, to] = [path[0], path[path.length - 1]];
    return kind === "box" ? [from, [to[0], from[1]], to, [from[0], to[1]]] : path;
  };

  // A double-click resets the camera. Its two clicks must not cost the selection.
  let beforeClicks: Values[] = [];
  on("dblclick", () => beforeClicks.length === 2 && store.set(beforeClicks[0]));

  attachCamera(panel, (event) => dragKind(event) === "pan");
  on("pointerdown", (event) => {
    if (event.button) return;
    // A second finger makes it a pinch.
    drag = event.isPrimary
      ? { kind: dragKind(event), path: [place(event)], moved: false }
      : undefined;
    store.show({ $flight: undefined });
    canvas.focus({ preventScroll: true });
    canvas.setPointerCapture(event.pointerId);
  });
  on("pointermove", (event) => {
    const at = place(event);
    if (!drag) return hoverAt(at);
    drag.moved ||= Math.hypot(at[0] - drag.path[0][0], at[1] - drag.path[0][1]) > CLICK_PIXELS;
    if (!drag.moved) return;
    hoverAt();
    drag.path.push(at);
    if (drag.kind !== "pan")
      stage.sketch({ path: outlineOf(drag), closed: drag.kind !== "stroke" });
  });
  on("pointerup", (event) => {
    const [done, { frame }, tool] = [drag, stage, layerTool()];
    drag = undefined;
    stage.sketch();
    if (!done || !frame) return;
    if (!done.moved) {
      const at = place(event);
      beforeClicks = [...beforeClicks.slice(-1), selectionTraits(store)];
      if (tool) tool.click(panel, frame, frame.world(at));
      else clickSelect(panel, pick(frame, at), combineOf(event));
      hoverAt(at);
    } else if (done.kind === "stroke") {
      tool?.stroke?.(
        panel,
        done.path.map((at) => frame.world(at)),
      );
    } else if (done.kind !== "pan") {
      const inside = insideOf(frame, outlineOf(done));
      const picked = topmost(panel, (layer) => layer.enclose?.(panel, inside));
      if (picked) select(store, picked, combineOf(event));
    }
  });
  on("pointercancel", () => {
    drag = undefined;
    stage.sketch();
  });
  on("pointerleave", (event) => event.pointerType === "touch" || hoverAt());
  on("blur", () => hoverAt());
  on("wheel", () => hideTooltip(panel));
  on("keydown", (event) => {
    const key = event.key.toLowerCase();
    if (event.ctrlKey || event.metaKey) {
      if (key === "y" || (key === "z" && event.shiftKey)) redo(store);
      else if (key === "z") undo(store);
      else return;
    } else if (key === "escape") {
      drag = undefined;
      stage.sketch();
      clearSelection(store);
      store.set({ isolated: null, $anchor: undefined });
    } else if (key === "enter" && stage.frame) {
      // The keyboard's click: whatever the camera has at its centre.
      const centre: Point = [stage.frame.width / 2, stage.frame.height / 2];
      clickSelect(panel, pick(stage.frame, centre), event.shiftKey ? "add" : "replace");
      hoverAt(centre);
    } else if (!cameraKey(panel, event.key)) return;
    event.preventDefault();
    event.stopPropagation();
  });
}
