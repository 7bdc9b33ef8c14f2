/** Finished pictures that are moved and scaled to follow the camera, where drawing is too slow. */
import type { Box, Frame, Placement } from "../frame";

// How far the surroundings reach past the canvas, and past the world's box, in pixels.
const REACH = 600;
const OVERHANG = 48;

/** Where a kept picture lies on another frame, in that frame's pixels. */
function placeOn({ view }: Frame, frame: Frame): Box {
  return [frame.x(view[0]), frame.y(view[1]), frame.x(view[2]), frame.y(view[3])];
}

/** The part of the world that lies within `reach` pixels of the canvas, in pixels. */
function worldNear(frame: Frame, reach: number, overhang: number): Box {
  const { box, width, height } = frame;
  const [across, down] = [Math.min(reach, width), Math.min(reach, height)];
  return [
    Math.max(frame.x(box[0]) - overhang, -across),
    Math.max(frame.y(box[1]) - overhang, -down),
    Math.min(frame.x(box[2]) + overhang, width + across),
    Math.min(frame.y(box[3]) + overhang, height + down),
  ];
}

/** Whether a kept picture has all of the world that a frame sees, or would see after a long drag. */
export function covers(kept: Frame | undefined, frame: Frame, afterDrag = false): boolean {
  if (!kept) return false;
  const [has, wanted] = [placeOn(kept, frame), worldNear(frame, afterDrag ? REACH : 0, 0)];
  return has.every((edge, i) => (i < 2 ? edge <= wanted[i] + 1 : edge >= wanted[i] - 1));
}

/** A larger picture at the same scale, which holds what a drag can bring into sight. */
export function surroundingsOf(frame: Frame): Placement & { width: number; height: number } {
  const [left, top, right, bottom] = worldNear(frame, REACH, OVERHANG).map(Math.round);
  return {
    width: right - left,
    height: bottom - top,
    scale: frame.scale,
    left: frame.left - left,
    top: frame.top - top,
    // With the same detail, no seam shows between the two pictures.
    sight: frame.view,
  };
}

/** Shows `sharp` where the frame's camera has it, and `around` in the rest of the canvas. */
export function showMoved(frame: Frame, sharp: Frame, around?: Frame): void {
  const { ctx, ratio } = frame;
  const { width, height } = ctx.canvas;
  // Whole dots make a pan a plain copy, which is quick and stays crisp.
  const dotsOf = (kept: Frame): Box => {
    const [left, top, right, bottom] = placeOn(kept, frame).map((edge) => edge * ratio);
    return [left, top, right - left, bottom - top].map(Math.round) as Box;
  };
  const [x, y, wide, high] = dotsOf(sharp);
  const rest: Box[] = [
    [0, 0, width, y],
    [0, y + high, width, height - y - high],
    [0, y, x, high],
    [x + wide, y, width - x - wide, high],
  ];
  ctx.resetTransform();
  // Without a GPU, smoothing takes longer than a frame. Two dots to a pixel hide its absence.
  ctx.imageSmoothingEnabled = ratio < 2;
  for (const strip of rest.filter((one) => one[2] > 0 && one[3] > 0)) {
    ctx.save();
    ctx.beginPath();
    ctx.rect(...strip);
    ctx.clip();
    ctx.fillStyle = frame.theme.paper;
    ctx.fillRect(...strip);
    if (around) ctx.drawImage(around.ctx.canvas, ...dotsOf(around));
    ctx.restore();
  }
  ctx.drawImage(sharp.ctx.canvas, x, y, wide, high);
}
