/** What a selection holds, and what sets it apart from the rest. */

import { button, WAITING } from "../controls/control";
import { ICONS } from "../controls/icons";
import type { Contrast, Explanation, Table } from "../generated/contract";
import { selectionPictures } from "../glyphs/cards";
import { besidePictures, rowForm } from "../glyphs/rows";
import { toCsv } from "../maths/csv";
import { mostTelling, tableContrasts } from "../maths/explain";
import type { Categories } from "../state/data";
import { classesOf, tableOf, tally } from "../state/rows";
import { clearSelection, members, selectedRows, selectedUnits } from "../state/selection";
import type { Store } from "../state/store";
import type { Numbers } from "../state/wire";
import { download, el, fill, svg } from "../view/dom";
import { count, largest, number, shorten, within } from "../view/format";
import { categoryColor, themeOf } from "../view/theme";
import { percent } from "./percent";
import { rowList } from "./row_list";

const MOST_FEATURES = 6;
const MOST_CLASSES = 6;
const MOST_ROWS = 50;

function classBars(store: Store, classes: Categories, rows: number[]): HTMLElement {
  const counts = tally(classes, rows);
  // While another column colours the views, the palette is that column's.
  const hasColors = [null, classes.name].includes(store.get("color_by"));
  const bars = counts.slice(0, MOST_CLASSES).flatMap(([code, amount]) => {
    const bar = el("span", "share");
    bar.style.width = `${(100 * amount) / counts[0][1]}%`;
    bar.style.background = categoryColor(themeOf(store), hasColors ? code : -1);
    const name = el("span", "clip", classes.categories[code]);
    return [name, el("span", "", bar), el("span", "figure", number(amount))];
  });
  const more = counts.length - MOST_CLASSES;
  return el(
    "div",
    "block",
    el("div", "legend-title", classes.name),
    el("div", "class-bars", ...bars),
    more > 0 && el("span", "note", `and ${more} more`),
  );
}

function histograms([inside, rest]: [Numbers, Numbers]): SVGElement {
  const image = svg("svg", {
    viewBox: `0 0 ${inside.length} 1`,
    preserveAspectRatio: "none",
    class: "sw-spark",
    "aria-hidden": "true",
  });
  const outline = (counts: Numbers, name: string) => {
    const most = largest(counts) || 1;
    const steps = Array.from(counts, (amount) => `V${1 - amount / most}h1`).join("");
    return svg("path", { d: `M0 1${steps}V1z`, class: name });
  };
  image.append(outline(rest, "sw-rest"), outline(inside, "sw-inside"));
  return image;
}

/** Two bars, for the share of the selected rows and that of the rest. */
function shares({ mean, restMean }: Contrast): SVGElement {
  const image = svg("svg", {
    viewBox: "0 0 1 10",
    preserveAspectRatio: "none",
    class: "sw-spark",
    "aria-hidden": "true",
  });
  image.append(
    svg("path", { d: `M0 1h${mean}v4H0z`, class: "sw-inside" }),
    svg("path", { d: `M0 6h${restMean}v3H0z`, class: "sw-rest" }),
  );
  return image;
}

function contrasts(features: Contrast[]): HTMLElement {
  const cells = features.flatMap((one) => {
    const [low, high] = [one.mean, one.restMean].sort((a, b) => a - b);
    const text = (mean: number) => (one.histograms ? within(mean, low, high) : percent(mean));
    const effect = one.effect ?? Math.sign(one.mean - one.restMean) * Infinity;
    return [
      Object.assign(el("span", "clip", shorten(one.name, 60)), { title: one.name }),
      one.histograms ? histograms(one.histograms) : shares(one),
      el("span", "figure chosen", text(one.mean)),
      el("span", "figure note", text(one.restMean)),
      el("span", "figure", `${effect > 0 ? "+" : ""}${number(effect, 2)}`),
    ];
  });
  const effect = el("span", "figure note", "effect");
  effect.title = "The difference of the means, in pooled standard deviations (Cohen's d)";
  return el(
    "div",
    "block wide contrasts",
    el("span", "legend-title", "What sets them apart"),
    el("span"),
    el("span", "figure chosen", "selected"),
    el("span", "figure note", "rest"),
    effect,
    ...cells,
  );
}

/** Worked out here where the features are; else Python's answer, once it is for these rows. */
function explanationOf(store: Store, rows: number[]): Partial<Explanation> {
  const [table, { mask }] = [tableOf(store), selectedRows(store)];
  const given = store.feed("explanation");
  const isOfThese = Array.from(given?.head.rows ?? []).every((row, at) => row === rows[at]);
  if (given?.count === rows.length && isOfThese) return given;
  const features = store.memo.of("contrasts", [table, mask], () =>
    mostTelling(tableContrasts(besidePictures(store, table), mask), MOST_FEATURES),
  );
  return { features };
}

function csvButton(store: Store): HTMLElement {
  const save = (table: Table, places: number[]) =>
    download(new Blob([toCsv(table, places)], { type: "text/csv" }), "selection.csv");
  let asked = 0;
  store.onChange(["_downloaded"], () => {
    const table = asked && store.feed("downloaded");
    if (!table) return;
    asked = 0;
    save(
      table,
      Array.from(table.rows ?? [], (_, i) => i),
    );
    store.set({ _download: 0 });
  });
  return button({
    name: "csv",
    label: "Download CSV",
    action() {
      const table = tableOf(store);
      if (table.complete || !store.live) return save(table, members(selectedRows(store).mask));
      asked = store.get("_download") + 1;
      store.set({ _download: asked });
    },
  }).element;
}

export function inspector(store: Store): HTMLElement {
  const [title, body] = [el("span", "title"), el("div", "blocks")];
  const clear = button({
    name: "selection",
    label: "Clear the selection",
    icon: ICONS.close,
    action: () => clearSelection(store),
  });
  const box = el(
    "div",
    "card inspector",
    el("div", "header", title, el("span", "row", csvButton(store), clear.element)),
    body,
  );
  store.watch(() => {
    const [chosen, units] = [selectedRows(store), selectedUnits(store)];
    const isOpen = chosen.count === 1 && chosen.mask[store.get("opened") ?? -1];
    box.hidden = !store.get("inspector") || !(chosen.count || units.count) || !!isOpen;
    if (box.hidden) return fill(body);
    const rows = members(chosen.mask);
    const share = `${number((100 * rows.length) / chosen.mask.length, 2)}%`;
    title.textContent = `${count(rows.length, "row")} (${share}) on ${count(units.count, "unit")}`;
    if (!rows.length) return fill(body);
    const [classes, { features, head }] = [classesOf(store), explanationOf(store, rows)];
    const listed = rows.slice(0, MOST_ROWS);
    const table = tableOf(store);
    const awaitsExplanation = !head && !(table.complete && table.compared);
    const isBusy = store.live && (awaitsExplanation || store.get("_download") > 0);
    const lacking =
      !!table.lacking && !rowForm(store) && el("span", "note full-width", table.lacking);
    // A report may hold no columns, and bare numbers are not worth a list.
    if (lacking && !table.columns.length) return fill(body, lacking);
    fill(
      body,
      selectionPictures(store, chosen.mask, themeOf(store)),
      classes && classBars(store, classes, rows),
      !!features?.length && contrasts(features),
      lacking,
      isBusy && el("span", "busy full-width", WAITING),
      head ? rowList(store, head, [...listed.keys()]) : rowList(store, table, listed),
      rows.length > MOST_ROWS && el("span", "note", `The first ${MOST_ROWS} rows are listed.`),
    );
  });
  return box;
}
