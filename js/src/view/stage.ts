/** A panel's canvas. It draws only when something that the last drawing read has changed. */
import { blankCanvas, el } from "./dom";
import { clamp } from "./format";
import { type Box, Frame, MARGIN, type Point } from "./frame";
import type { Panel } from "./panel";

interface Sketch {
  path: Point[];
  closed: boolean;
}

const LOWEST = 160;

export class Stage {
  readonly canvas = el("canvas", "canvas");
  readonly tooltip = el("div", "tooltip");
  readonly element = el("div", "stage", this.canvas, this.tooltip);
  /** The last drawing, whose geometry the gestures use. */
  frame?: Frame;
  width = 0;
  /** The height that the page's layout gives it, or 0 where the picture chooses its own. */
  room = 0;
  /** The picture without the hover, so that moving the pointer only copies it. */
  private readonly picture = blankCanvas(1, 1);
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
      if (this.reads.has(name)) this.invalidate();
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
      this.canvas.width = this.picture.canvas.width = 0;
    });
  }

  invalidate(): void {
    this.stale = true;
    this.schedule();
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
    resize(ctx.canvas, width * ratio, height * ratio);
    const frame = new Frame(ctx, width, height, ratio, panel.theme, box as Box, panel.camera);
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
    if (this.stale) {
      this.stale = false;
      this.reads = panel.store.track(() => {
        this.frame = this.paint(picture, devicePixelRatio);
      });
    }
    if (!this.frame) return;
    const { width, height, ratio, theme, box, camera } = this.frame;
    resize(canvas, picture.canvas.width, picture.canvas.height);
    canvas.style.height = `${height}px`;
    const ctx = canvas.getContext("2d") as CanvasRenderingContext2D;
    ctx.resetTransform();
    ctx.drawImage(picture.canvas, 0, 0);
    ctx.scale(ratio, ratio);
    const frame = new Frame(ctx, width, height, ratio, theme, box, camera);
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
