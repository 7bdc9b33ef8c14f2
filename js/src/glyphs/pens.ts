/** Two ways to fill and stroke a glyph: canvas paths, or for many glyphs straight into pixels. */
import type { Strokes } from "../view/strokes";

/** Points are x, y, x, y … in CSS pixels. */
export interface Pen {
  fill(points: number[], color: string, opacity: number): void;
  rect(x: number, y: number, width: number, height: number, color: string, opacity: number): void;
  stroke(points: number[], color: string, opacity: number, width: number): void;
}

export function canvasPen(ctx: CanvasRenderingContext2D): Pen {
  const trace = (points: number[]) => {
    ctx.beginPath();
    for (let i = 0; i < points.length; i += 2) ctx.lineTo(points[i], points[i + 1]);
  };
  ctx.lineJoin = ctx.lineCap = "round";
  return {
    fill(points, color, opacity) {
      trace(points);
      [ctx.fillStyle, ctx.globalAlpha] = [color, opacity];
      ctx.fill();
    },
    rect(x, y, width, height, color, opacity) {
      [ctx.fillStyle, ctx.globalAlpha] = [color, opacity];
      ctx.fillRect(x, y, width, height);
    },
    stroke(points, color, opacity, width) {
      trace(points);
      [ctx.strokeStyle, ctx.globalAlpha, ctx.lineWidth] = [color, opacity, width];
      ctx.stroke();
    },
  };
}

/** Without a GPU a canvas needs several frames for a thousand curves. */
export function pixelPen(strokes: Strokes, ratio: number): Pen {
  let inUse = "";
  const use = (color: string, opacity: number) => {
    if (color !== inUse) strokes.color = inUse = color;
    strokes.opacity = opacity;
  };
  // For each column of pixels, where a polygon's sides cross its middle.
  const [most, columns] = [16, 1024];
  const [crossings, counts] = [new Float32Array(most * columns), new Uint8Array(columns)];
  return {
    fill(points, color, opacity) {
      use(color, opacity);
      let [left, right] = [Infinity, -Infinity];
      for (let i = 0; i < points.length; i += 2) {
        left = Math.min(left, Math.round(points[i] * ratio));
        right = Math.max(right, Math.round(points[i] * ratio));
      }
      counts.fill(0, 0, right - left);
      for (let i = 0, j = points.length - 2; i < points.length; j = i, i += 2) {
        const from = points[j] * ratio;
        const to = points[i] * ratio;
        const slope = (points[i + 1] - points[j + 1]) / (to - from);
        const last = Math.round(Math.max(from, to));
        for (let x = Math.round(Math.min(from, to)); x < last; x++) {
          const y = points[j + 1] + (x + 0.5 - from) * slope;
          const first = (x - left) * most;
          let at = first + counts[x - left]++;
          for (; at > first && crossings[at - 1] > y; at--) crossings[at] = crossings[at - 1];
          crossings[at] = y;
        }
      }
      for (let x = left; x < right; x++) {
        const first = (x - left) * most;
        for (let at = first; at + 1 < first + counts[x - left]; at += 2) {
          const middle = (crossings[at] + crossings[at + 1]) / 2;
          strokes.bar(
            x / ratio,
            middle,
            (x + 1) / ratio,
            middle,
            crossings[at + 1] - crossings[at],
          );
        }
      }
    },
    rect(x, y, width, height, color, opacity) {
      use(color, opacity);
      strokes.bar(x + width / 2, y, x + width / 2, y + height, width);
    },
    stroke(points, color, opacity, width) {
      use(color, opacity);
      for (let i = 2; i < points.length; i += 2)
        strokes.bar(points[i - 2], points[i - 1], points[i], points[i + 1], width);
    },
  };
}
