/** A card for each cluster on show: its name, its size, and what marks it. */

import { button, input } from "../controls/control";
import type { Group, GroupMark, Groups } from "../generated/contract";
import { meanPicture } from "../glyphs/cards";
import { picturedColumns, rowForm } from "../glyphs/rows";
import { percent } from "../parts/percent";
import { clusterColors, crossCounts, NEUTRAL, paletteOwner } from "../state/cluster_colors";
import { type Clusters, clustersOf } from "../state/clusters";
import type { Categories } from "../state/data";
import { extentsOf, rename, titlesOf, wordsFor } from "../state/groups";
import { Memo } from "../state/memo";
import { listedNames, rowNames } from "../state/rows";
import { clearSelection, maskOf, members, select, selectedUnits } from "../state/selection";
import type { Store } from "../state/store";
import { el, fill } from "../view/dom";
import { count, largest, number } from "../view/format";
import { categoryColor, themeOf } from "../view/theme";
import { warningCount } from "./advice";
import { misfitsButton } from "./misfits";

const MOST_CARDS = 60;
const SEGMENTS = 3;
const LISTED_NAMES = 3;
// So many cards have room for all their marks, and so many for two. More get one line each.
const [MOST_FULL, MOST_SHORT] = [4, 6];
const SIGNS: Partial<Record<GroupMark["kind"], string>> = { high: "▲", low: "▼", medium: "◆" };
const BORDERS: Record<Group["separation"], [string, string]> = {
  gap: ["apart", "Next to no rows lie between it and the others"],
  valley: ["touching", "It touches another group, but the data thins out between them"],
  slice: ["slice", "It is cut from a continuum, with no gap around it"],
  none: ["", ""],
};

const titled = <E extends HTMLElement>(element: E, title: string) =>
  Object.assign(element, { title });

function markLine({ kind, level, subject, value, rest }: GroupMark): HTMLElement {
  const sign = Object.assign(el("span", "sign", SIGNS[kind] ?? "•"), {
    role: "img",
    ariaLabel: level || kind,
  });
  const line = el(
    "li",
    "",
    sign,
    el("span", "clip", subject),
    el("span", "figure", value),
    el("span", "figure note", rest && `vs ${rest}`),
  );
  const others = rest && `, ${rest} in the other rows`;
  return titled(line, `${level && `${level} `}${subject}: ${value} here${others}`);
}

/** The cluster's rows by category, as one bar, and the commonest in words. */
function agreement(store: Store, key: Categories, counts: Uint32Array): HTMLElement | undefined {
  const total = counts.reduce((sum, rows) => sum + rows, 0);
  if (!total) return undefined;
  const order = [...counts.keys()]
    .filter((code) => counts[code])
    .sort((a, b) => counts[b] - counts[a]);
  // "95% 1" would read as two numbers.
  const named = (level: string) => (/^[-\d.]+$/.test(level) ? `${key.name} ${level}` : level);
  const said = (code: number) => `${percent(counts[code] / total)} ${named(key.categories[code])}`;
  const parts = order.slice(0, 30).map((code) => {
    const part = titled(el("span"), said(code));
    part.style.width = `${(100 * counts[code]) / total}%`;
    part.style.background = categoryColor(themeOf(store), code);
    return part;
  });
  const words = order.slice(0, 2).map(said).join(", ");
  return el(
    "div",
    "agreement",
    el("span", "stack", ...parts),
    titled(el("span", "clip", words), words),
  );
}

function isSelected(store: Store, units: number[]): boolean {
  const { mask, count } = selectedUnits(store);
  return count === units.length && units.every((unit) => mask[unit]);
}

interface Card {
  element: HTMLElement;
  sync(): void;
}

function card(store: Store, clusters: Clusters, at: number, keepOpen: () => void): Card {
  const [extents, words, key] = [
    extentsOf(store, clusters),
    wordsFor(store, clusters),
    paletteOwner(store),
  ];
  const [{ units, rows }, { bmu, hits }] = [extents[at], store.map];
  const group = words?.groups[at];
  const share = rows / (Array.from(hits).reduce((sum, more) => sum + more, 0) || 1);
  const pick = el("button", "pick", el("span", "swatch"));
  Object.assign(pick, { type: "button", name: "group", value: String(at) });
  const name = Object.assign(input("text", "group_names"), {
    autocomplete: "off",
    spellcheck: false,
  });
  const title = () => {
    const own = titlesOf(store, clusters)[at];
    return own === String(at) ? `Group ${own}` : own;
  };
  const commit = () => {
    if (name.value !== title()) rename(store, clusters, at, name.value.trim());
    name.value = title();
  };
  name.addEventListener("change", commit);
  name.addEventListener("keydown", (event) => {
    if (event.key === "Escape") name.value = title();
    // A host can cancel Enter's default action, and with it the change event.
    else if (event.key === "Enter" && !event.isComposing) commit();
  });
  const [border, meaning] = BORDERS[group?.separation ?? "none"];
  const own =
    (rowNames(store) || rowForm(store)) &&
    members(maskOf(bmu.length, (r) => clusters.units[bmu[r]] === at));
  const examples = own ? listedNames(store, own, LISTED_NAMES) : "";
  const color = categoryColor(themeOf(store), clusterColors(store)?.clusters[at] ?? NEUTRAL);
  const marks = (group?.marks ?? []).filter(({ subject }) => !picturedColumns(store).has(subject));
  const element = el(
    "li",
    "group",
    own && meanPicture(store, own, "card", color),
    el("div", "group-head", pick, name, el("span", "figure", percent(share))),
    el(
      "div",
      "group-size note",
      el("span", "", Number.isInteger(rows) ? count(rows, "row") : `weight ${number(rows)}`),
      !words?.isContinuum && border && titled(el("span", "", border), meaning),
      examples && titled(el("span", "clip", examples), examples),
    ),
    key && agreement(store, key, crossCounts(store, clusters, key)[at]),
    el("ul", "marks", ...marks.map(markLine)),
  );
  element.style.setProperty("--sw-group", color);
  element.addEventListener("click", (event) => {
    const how = event.altKey ? "remove" : event.shiftKey ? "add" : "replace";
    if (how === "replace" && isSelected(store, units) && event.target !== name)
      clearSelection(store);
    else select(store, { units: maskOf(hits.length, (unit) => clusters.units[unit] === at) }, how);
    keepOpen();
  });
  let shown: string | undefined;
  return {
    element,
    sync() {
      // A name that is half typed stays, unless the name behind it has changed.
      if (shown !== title()) name.value = name.title = shown = title();
      name.ariaLabel = `Name of group ${at}`;
      pick.ariaLabel = `Select ${shown}`;
      pick.ariaPressed = String(isSelected(store, units));
    },
  };
}

function agreementLine(store: Store, clusters: Clusters): string {
  const key = paletteOwner(store);
  if (!key || clusters.names.length < 2) return "";
  const counts = crossCounts(store, clusters, key);
  const total = counts.reduce((sum, own) => own.reduce((all, rows) => all + rows, sum), 0);
  const agreeing = counts.reduce((sum, own) => sum + largest(own), 0);
  return total
    ? `${percent(agreeing / total)} of the rows have the commonest value of “${key.name}” in their group.`
    : "";
}

function verdict(store: Store, clusters?: Clusters, words?: Groups): [string, string] {
  if (!clusters) return ["No groups are shown", "Choose a method under Clusters."];
  if (words) return [words.headline, words.explanation];
  const lacking = store.live ? "Describing them…" : "Describing these needs Python.";
  return [count(clusters.names.length, "group"), lacking];
}

/** `keepOpen` stops a selection that a card has made from turning the side panel away. */
export function groupsPart(
  store: Store,
  clusterControls: HTMLElement,
  keepOpen: () => void,
  signal: AbortSignal,
): HTMLElement {
  const [headline, explanation, list] = [el("p", "headline"), el("p", "note"), el("ul", "groups")];
  const shown = () => (store.get("show_clusters") ? clustersOf(store) : undefined);
  const segments = button({
    name: "segments",
    label: `Cut into ${SEGMENTS} segments anyway`,
    when: () => {
      const [clusters, ks] = [shown(), Array.from(store.latest("clusters")?.ks ?? [])];
      const isCut = store.get("cluster_method") === "cuts";
      const isWhole = clusters?.names.length === 1 && wordsFor(store, clusters)?.isContinuum;
      return isWhole && !isCut && ks.includes(SEGMENTS);
    },
    action() {
      store.set({ k: SEGMENTS });
      clusterControls.querySelector<HTMLElement>("[name=k]")?.focus({ preventScroll: true });
    },
  });
  const tips = button({
    name: "tips",
    label: "A tip under Columns may bring out groups",
    when() {
      const clusters = store.setup.call && shown();
      return clusters && wordsFor(store, clusters)?.isContinuum && warningCount(store);
    },
    action: () => store.set({ side_panel: "columns" }),
  });
  const key = el("span", "note", "this group vs all others");
  const memo = new Memo();
  store.watch(() => {
    const clusters = shown();
    const words = clusters && wordsFor(store, clusters);
    const [title, sentence] = verdict(store, clusters, words);
    headline.textContent = title;
    explanation.textContent = `${sentence} ${clusters ? agreementLine(store, clusters) : ""}`;
    segments.sync();
    tips.sync();
    const inputs = [clusters, words, clusterColors(store), paletteOwner(store), rowNames(store)];
    const pictures = [rowForm(store), store.variants("more_pictures")];
    const cards = memo.of("cards", [...inputs, ...pictures, themeOf(store), store.map], () => {
      const extents = clusters && clusters.names.length > 1 ? extentsOf(store, clusters) : [];
      const order = [...extents.keys()].sort((a, b) => extents[b].rows - extents[a].rows);
      const made = order
        .slice(0, MOST_CARDS)
        .map((at) => card(store, clusters as Clusters, at, keepOpen));
      const more = order.length - made.length;
      fill(
        list,
        ...made.map((one) => one.element),
        more > 0 && el("li", "note", `and ${more} more`),
      );
      list.dataset.room =
        made.length <= MOST_FULL ? "full" : made.length <= MOST_SHORT ? "short" : "line";
      return made;
    });
    key.hidden = !list.querySelector(".sw-marks > li");
    for (const one of cards) one.sync();
  }, signal);
  return el(
    "div",
    "part",
    Object.assign(el("div", "verdict", headline, explanation, tips.element, segments.element), {
      role: "status",
    }),
    clusterControls,
    el("div", "scroll", list),
    el("div", "foot", misfitsButton(store, signal), key),
  );
}
