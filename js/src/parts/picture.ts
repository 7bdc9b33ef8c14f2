/** Saving a panel as a PNG, with its legend, at print resolution. */
import { drawLegend, type LegendItem } from "../controls/legend";
import { blankCanvas, download } from "../view/dom";
import { Frame } from "../view/frame";
import type { Panel } from "../view/panel";

const PIXELS_ACROSS = 2800;

export function savePicture(panel: Panel, legend: LegendItem[]): void {
  const ratio = Math.max(2, PIXELS_ACROSS / panel.stage.width);
  const { ctx, width, height, theme, box, camera } = panel.stage.paint(blankCanvas(1, 1), ratio);
  const legendOn = (target: CanvasRenderingContext2D) =>
    drawLegend(new Frame(target, width, height, ratio, theme, box, camera), legend, height);
  const page = blankCanvas(width * ratio, legendOn(blankCanvas(1, 1)) * ratio);
  page.fillStyle = theme.paper;
  page.fillRect(0, 0, page.canvas.width, page.canvas.height);
  page.drawImage(ctx.canvas, 0, 0);
  page.scale(ratio, ratio);
  legendOn(page);
  page.canvas.toBlob((blob) => blob && download(blob, `${panel.view}.png`));
}
