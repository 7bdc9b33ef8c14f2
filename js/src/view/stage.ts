/** A panel's canvas. It draws only when something that the last drawing read has changed. */
import { same } from "../state/store";
import { blankCanvas, el } from "./dom";
import { clamp } from "./format";
import { type Box, Frame, MARGIN, type Point } from "./frame";
import { covers, showMoved, surroundingsOf } from "./motion/kept";
import type { Panel } from "./panel";

interface Sketch {
  path: Point[];
  closed: boolean;
}

const LOWEST = 160;
// A view whose panels take longer than this to draw is not drawn while the camera moves.
const QUICK_MS = 8;
// The camera is at rest after this long. A pause in a drag must be longer, for it may go on.
const REST_MS = 120;
const HELD_REST_MS = 600;

export class Stage {
  readonly canvas = el("canvas", "canvas");
  readonly tooltip = el("div", "tooltip");
  readonly element = el("div", "stage", this.canvas, this.tooltip);
  /** What is on show, whose geometry the gestures use. */
  frame?: Frame;
  /** The zoom of the sharp picture. */
  zoom?: number;
  width = 0;
  /** The height that the page's layout gives it, or 0 where the picture chooses its own. */
  room = 0;
  /** The picture without the hover, so that moving the pointer only copies it. */
  private readonly picture = blankCanvas(1, 1);
  /** The frame of that picture, and how long it took. */
  private sharp?: Frame;
  private drawingMs = 0;
  /** A coarser picture that reaches further, to fill the edges that a move lays bare. */
  private around?: Frame;
  private restTimer?: number;
  private reads = new Set<string>();
  private hoverReads = new Set(["$hover"]);
  private stale = true;
  private request = 0;
  private drawn?: Sketch;

  constructor(private readonly panel: Panel) {
    const { store, signal } = panel;
    this.tooltip.hidden = true;
    this.canvas.tabIndex = 0;
    this.canvas.role = "application";
    this.canvas.ariaLabel = `${panel.preset.title}. Arrow keys pan, plus and minus zoom, Enter selects at the centre.`;
    store.subscribe((name) => {
      if (name === "$drawnZoom") return;
      if (name === panel.cameraName) this.follow();
      else if (this.reads.has(name)) this.invalidate();
      else if (this.hoverReads.has(name)) this.schedule();
    }, signal);
    // A cell that is out of sight has no size, and draws when it gets one.
    const observer = new ResizeObserver(() => {
      const isFitted = getComputedStyle(this.canvas).position === "absolute";
      const [width, room] = [this.element.clientWidth, isFitted ? this.element.clientHeight : 0];
      if (width === this.width && room === this.room) return;
      [this.width, this.room] = [width, room];
      this.invalidate();
    });
    observer.observe(this.element);
    window.addEventListener(
      "resize",
      () => this.frame?.ratio === devicePixelRatio || this.invalidate(),
      { signal },
    );
    signal.addEventListener("abort", () => {
      observer.disconnect();
      cancelAnimationFrame(this.request);
      clearTimeout(this.restTimer);
      this.around = undefined;
      this.canvas.width = this.picture.canvas.width = 0;
    });
  }

  invalidate(): void {
    this.around = undefined;
    this.refine();
  }

  private refine(): void {
    this.stale = true;
    this.schedule();
  }

  /** The camera has moved. A slow picture is moved with it, and drawn again at rest. */
  private follow(): void {
    const { panel } = this;
    if (!this.stale && same(panel.camera, this.frame?.camera)) {
      // Python's echo of a move, or a move that was taken back within one frame.
      return;
    }
    clearTimeout(this.restTimer);
    const share = panel.roomy ? 1 : panel.store.get("panels").length;
    if (this.drawingMs * share > QUICK_MS) {
      this.awaitRest(performance.now());
      this.schedule();
    } else this.refine();
  }

  private awaitRest(movedAt: number): void {
    this.restTimer = window.setTimeout(() => {
      const isHeld = document.querySelector(".sw-canvas:active");
      if (isHeld && performance.now() - movedAt < HELD_REST_MS) return this.awaitRest(movedAt);
      this.refine();
      // One move is often followed by another, which should start without a wait.
      this.restTimer = window.setTimeout(() => {
        const { sharp, around } = this;
        if (!sharp || this.stale || covers(sharp, sharp, true)) return;
        if (around?.scale !== sharp.scale || !covers(around, sharp, true)) this.paintAround(sharp);
      }, 2 * REST_MS);
    }, REST_MS);
  }

  /** Shows a box, lasso or stroke in progress. */
  sketch(sketch?: Sketch): void {
    this.drawn = sketch;
    this.schedule();
  }

  private schedule(): void {
    this.request ||= requestAnimationFrame(() => {
      this.request = 0;
      if (this.width > 2 * MARGIN && !this.panel.signal.aborted) this.render();
    });
  }

  /** Draws the layers on any canvas, at any resolution. */
  paint(ctx: CanvasRenderingContext2D, ratio: number): Frame {
    const { panel, width } = this;
    const box = panel.layers.map((layer) => layer.box?.(panel)).find(Boolean) ?? [0, 0, 4, 3];
    const height = this.heightFor(box as Box);
    return this.drawLayers(
      new Frame(ctx, width, height, ratio, panel.theme, box as Box, panel.camera),
    );
  }

  private paintAround(frame: Frame): void {
    const { width, height, ...placed } = surroundingsOf(frame);
    const { theme, box, camera } = frame;
    const around = new Frame(
      blankCanvas(1, 1),
      width,
      height,
      Math.min(frame.ratio, 1),
      theme,
      box,
      camera,
      placed,
    );
    // Labels would find other places here than in the sharp picture, and be seen twice.
    around.claim([-Infinity, -Infinity, Infinity, Infinity]);
    this.around = this.drawLayers(around);
  }

  private drawLayers(frame: Frame): Frame {
    const { panel } = this;
    const { ctx, width, height, ratio } = frame;
    resize(ctx.canvas, width * ratio, height * ratio);
    ctx.setTransform(ratio, 0, 0, ratio, 0, 0);
    ctx.fillStyle = frame.theme.paper;
    ctx.fillRect(0, 0, width + 1, height + 1);
    for (const layer of panel.layers) {
      ctx.save();
      layer.draw?.(panel, frame);
      ctx.restore();
    }
    return frame;
  }

  private heightFor(box: Box): number {
    if (this.room) return Math.max(this.room, 3 * MARGIN);
    const natural =
      ((this.width - 2 * MARGIN) * (box[3] - box[1])) / (box[2] - box[0]) + 2 * MARGIN;
    return this.panel.get("height") ?? Math.round(clamp(natural, LOWEST, this.panel.tallest));
  }

  private render(): void {
    const { panel, canvas, picture } = this;
    const started = this.stale && performance.now();
    if (this.stale) {
      this.stale = false;
      if (this.zoom !== panel.camera[2]) {
        this.zoom = panel.camera[2];
        panel.store.show({ $drawnZoom: this.zoom });
      }
      this.reads = panel.store.track(() => {
        this.sharp = this.paint(picture, devicePixelRatio);
      });
    }
    const { sharp } = this;
    if (!sharp) return;
    const { width, height, ratio, theme, box } = sharp;
    resize(canvas, picture.canvas.width, picture.canvas.height);
    canvas.style.height = `${height}px`;
    const ctx = canvas.getContext("2d") as CanvasRenderingContext2D;
    const frame = new Frame(ctx, width, height, ratio, theme, box, panel.camera);
    const isMoved = !same(frame.camera, sharp.camera);
    this.frame = frame;
    canvas.ariaBusy = isMoved ? "true" : null;
    if (isMoved) {
      if (!covers(sharp, frame) && !covers(this.around, frame)) this.paintAround(frame);
      showMoved(frame, sharp, this.around);
      return;
    }
    ctx.resetTransform();
    // A canvas puts its drawing off until it is copied, so the time is taken after this.
    ctx.drawImage(picture.canvas, 0, 0);
    if (started) this.drawingMs = performance.now() - started;
    ctx.scale(ratio, ratio);
    this.hoverReads = panel.store.track(() => {
      const hover = panel.get("$hover");
      if (!hover || hover.unit >= panel.store.map.hits.length) return;
      for (const layer of panel.layers) {
        ctx.save();
        layer.drawHover?.(panel, frame, hover);
        ctx.restore();
      }
    });
    if (this.drawn) drawSketch(frame, this.drawn);
  }
}

function resize(canvas: HTMLCanvasElement, width: number, height: number): void {
  if (canvas.width !== Math.round(width)) canvas.width = Math.round(width);
  if (canvas.height !== Math.round(height)) canvas.height = Math.round(height);
}

function drawSketch({ ctx, theme }: Frame, { path, closed }: Sketch): void {
  ctx.beginPath();
  for (const point of path) ctx.lineTo(...point);
  if (closed) {
    ctx.closePath();
    ctx.fillStyle = `${theme.accent}22`;
    ctx.fill();
  }
  ctx.strokeStyle = theme.accent;
  ctx.lineWidth = 1.5;
  ctx.stroke();
}
