/** The Explorer's side panel: groups, the selection and columns, one at a time. */

import type { Traits } from "../generated/contract";
import { selectedRows, selectedUnits } from "../state/selection";
import type { Store } from "../state/store";
import { el } from "../view/dom";
import { number } from "../view/format";
import { warningCount } from "./advice";
import { columnsPart } from "./columns";
import { groupsPart } from "./groups";
import { misfitList, misfitsButton } from "./misfits";

type Part = NonNullable<Traits["side_panel"]>;

declare module "../state/data" {
  interface Local {
    /** The selection in spite of which the user has turned to another part. */
    $passedOver?: string;
  }
}

const TITLES: Record<Part, string> = {
  groups: "Groups",
  selection: "Selection",
  columns: "Columns",
};

/** The same for the same rows, whichever side selected them. "" where nothing is selected. */
function selectionKey(store: Store): string {
  const [rows, units, opened] = [selectedRows(store), selectedUnits(store), store.get("opened")];
  if (opened === null && !(store.get("inspector") && (rows.count || units.count))) return "";
  const hash = store.memo.of("selection hash", [rows], () =>
    rows.mask.reduce((sum, on, row) => (on ? (Math.imul(sum, 31) + row + 1) | 0 : sum), 0),
  );
  return `${hash} ${units.count} ${opened}`;
}

/** A new selection is shown until it is cleared, or another part is asked for. */
function openPart(store: Store): Part {
  const key = selectionKey(store);
  const isNew = key && key !== store.get("$passedOver");
  return isNew ? "selection" : (store.get("side_panel") ?? "groups");
}

function selectionPart(store: Store, reading: HTMLElement[], signal: AbortSignal): HTMLElement {
  const hint = el("p", "note", "Click or lasso in a view to see what sets those rows apart.");
  const empty = el("div", "empty", hint, misfitsButton(store, signal));
  store.watch(() => {
    empty.hidden = !!selectionKey(store);
  }, signal);
  const [item, inspector] = reading;
  return el("div", "part scroll", empty, item, misfitList(store, signal), inspector);
}

/** `reading` is the open row's card and the inspector. */
export function sidePanel(
  store: Store,
  clusterControls: HTMLElement,
  reading: HTMLElement[],
  signal: AbortSignal,
): HTMLElement {
  const passOver = () => store.show({ $passedOver: selectionKey(store) });
  const turnTo = (part: Part) => {
    passOver();
    store.set({ side_panel: part });
  };
  // A selection that was kept through training must not hide the button that undoes it.
  if (store.get("side_panel") === "columns") passOver();
  const parts: Record<Part, HTMLElement> = {
    groups: groupsPart(store, clusterControls, passOver, signal),
    selection: selectionPart(store, reading, signal),
    columns: columnsPart(store, signal),
  };
  const names = Object.keys(parts) as Part[];
  const badges = names.map(() => el("span", "badge"));
  const tabs = names.map((part, at) => {
    const tab = el("button", "tab", TITLES[part], badges[at]);
    Object.assign(tab, { type: "button", role: "tab", name: "side_panel", value: part });
    Object.assign(parts[part], { role: "tabpanel", ariaLabel: TITLES[part] });
    tab.addEventListener("click", () => turnTo(part));
    tab.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: names.length - 1, ArrowRight: 1 }[event.key];
      if (!step) return;
      event.preventDefault();
      turnTo(names[(at + step) % names.length]);
      tabs[(at + step) % names.length].focus();
    });
    return tab;
  });
  badges[2].classList.add("sw-warning");
  store.watch(() => {
    const open = openPart(store);
    const hadFocus = names.some((part) => part !== open && parts[part].matches(":focus-within"));
    names.forEach((part, at) => {
      parts[part].hidden = part !== open;
      Object.assign(tabs[at], {
        ariaSelected: `${part === open}`,
        tabIndex: part === open ? 0 : -1,
      });
      if (hadFocus && part === open) tabs[at].focus({ preventScroll: true });
    });
    const [rows, warnings] = [selectedRows(store).count, warningCount(store)];
    badges[1].textContent = rows ? number(rows) : "";
    badges[2].textContent = warnings ? `${warnings} tip${warnings > 1 ? "s" : ""}` : "";
    // The same rows, selected anew after a clearing, are news again.
    if (!selectionKey(store) && store.get("$passedOver")) store.show({ $passedOver: undefined });
  }, signal);
  const tabList = Object.assign(el("div", "tabs", ...tabs), { role: "tablist" });
  return el("div", "side", tabList, ...Object.values(parts));
}
