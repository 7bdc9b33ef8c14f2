/** The card that follows the pointer. */
import type { Hover } from "../state/data";
import {
  cellText,
  classesOf,
  listedNames,
  rowName,
  rowsByUnit,
  tableOf,
  unitClasses,
} from "../state/rows";
import { el, fill } from "./dom";
import { clamp, shorten } from "./format";
import type { Point } from "./frame";
import { latticeOf } from "./lattice";
import type { Fact } from "./layer";
import type { Panel } from "./panel";

const MOST_CLASSES = 4;
const MOST_NAMES = 12;
const OFFSET = 14;
const LEAST_FOR_LARGE = 300;

export function factList(facts: Fact[]): HTMLElement {
  return el(
    "dl",
    "facts",
    ...facts.flatMap(([name, value]) => [el("dt", "", name), el("dd", "", value)]),
  );
}

function unitFacts({ store }: Panel, unit: number): Fact[] {
  const facts: Fact[] = [["Hits", store.map.hits[unit].toLocaleString("en-US")]];
  const { order, first } = rowsByUnit(store);
  const rows = listedNames(store, order.subarray(first[unit], first[unit + 1]), MOST_NAMES);
  if (rows) facts.push([store.get("name_by") ?? "", rows]);
  const [classes, counts] = [classesOf(store), unitClasses(store, unit)];
  if (!classes || !counts.length) return facts;
  const named = counts
    .slice(0, MOST_CLASSES)
    .map(([code, hits]) => `${shorten(classes.categories[code], 30)} (${hits})`);
  return [...facts, [classes.name, named.join(", ") + (counts.length > MOST_CLASSES ? ", …" : "")]];
}

function rowCard({ store }: Panel, row: number): { facts: Fact[]; text: string } {
  const [table, classes] = [tableOf(store), classesOf(store)];
  const wanted = [...store.get("hover_columns"), store.get("color_by"), store.get("size_by")];
  const columns = table.columns.filter(
    ({ name }) => wanted.includes(name) && name !== classes?.name && name !== store.get("name_by"),
  );
  const text = columns.find(({ name }) => name === table.text);
  return {
    facts: [...(classes ? [classes] : []), ...columns.filter((column) => column !== text)]
      .map((column): Fact => [column.name, shorten(cellText(column, row), 90)])
      .filter(([, value]) => value),
    text: text ? shorten(cellText(text, row).slice(0, 2000).replace(/\s+/g, " "), 240) : "",
  };
}

/** In a low panel, a large picture would push the facts off the card. */
export const hasSmallCards = ({ stage }: Panel) => (stage.frame?.height ?? 0) < LEAST_FOR_LARGE;

/** A row's picture may come from Python after the card is up. */
function refreshLater(panel: Panel, refresh: () => void): void {
  const { store, stage, memo, signal } = panel;
  const latest = memo.of("tooltip", [], () => {
    const kept = { refresh };
    store.onChange(["_more_pictures"], () => stage.tooltip.hidden || kept.refresh(), signal);
    return kept;
  });
  latest.refresh = refresh;
}

export function showTooltip(panel: Panel, hover: Hover, [x, y]: Point): void {
  const { tooltip, element } = panel.stage;
  refreshLater(panel, () => showTooltip(panel, hover, [x, y]));
  const picture = panel.layers.reduceRight<HTMLElement | undefined>(
    (found, layer) => found ?? layer.card?.(panel, hover),
    undefined,
  );
  const own = panel.layers.flatMap((layer) => layer.facts?.(panel, hover) ?? []);
  if (hover.link !== undefined) {
    fill(tooltip, el("strong", "", "Link"), factList(own));
  } else if (hover.row !== undefined) {
    const { facts, text } = rowCard(panel, hover.row);
    const unit: Fact = ["Unit", hover.unit < 0 ? "none" : String(hover.unit)];
    const list = factList([...facts, unit, ...own]);
    fill(
      tooltip,
      el("strong", "", rowName(panel.store, hover.row) || `Row ${hover.row}`),
      picture,
      list,
      text && el("p", "", text),
    );
  } else {
    const title = el("strong", "", latticeOf(panel.store).name(hover.unit));
    fill(tooltip, title, picture, factList([...unitFacts(panel, hover.unit), ...own]));
  }
  tooltip.hidden = false;
  const beside = (at: number, size: number, room: number) =>
    clamp(
      at + OFFSET + size <= room ? at + OFFSET : at - OFFSET - size,
      0,
      Math.max(room - size, 0),
    );
  const left = beside(x, tooltip.offsetWidth, element.clientWidth);
  const top = beside(y, tooltip.offsetHeight, element.clientHeight);
  tooltip.style.transform = `translate(${left}px, ${top}px)`;
}

export function hideTooltip(panel: Panel): void {
  panel.stage.tooltip.hidden = true;
}
