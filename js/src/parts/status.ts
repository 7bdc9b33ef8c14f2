/** The line that says how large the map is and how well it fits. */
import type { Store } from "../state/store";
import { el, fill } from "../view/dom";
import { count, number } from "../view/format";

export function statusLine(store: Store): HTMLElement {
  const line = el("div", "status");
  store.watch(() => {
    const map = store.map;
    const unmapped = store.memo.of("unmapped", [map], () => {
      let rows = 0;
      for (let row = 0; row < map.bmu.length; row++) if (map.bmu[row] < 0) rows++;
      return rows;
    });
    const kind = `${map.hex ? " hexagonal" : ""}${map.toroid ? " toroid" : " map"}`;
    const fact = (text: string, title = "") => Object.assign(el("span", "", text), { title });
    fill(
      line,
      fact(`${map.rows}×${map.cols}${kind}`),
      fact(count(map.allRows, "row") + (unmapped ? ` (${number(unmapped)} with no values)` : "")),
      fact(
        `quantisation error ${number(map.quantizationError ?? Number.NaN)}`,
        "The mean distance from a row to its unit",
      ),
      fact(
        `topographic error ${(100 * map.topographicError).toFixed(1)}%`,
        "The share of rows whose two best units are not neighbours",
      ),
    );
  });
  return line;
}

export function adviceLine(store: Store): HTMLElement {
  const line = el("div", "advice");
  store.watch(() => {
    line.textContent = store.map.advice.join(" ");
    line.hidden = !line.textContent;
  });
  return line;
}

export function errorLine(store: Store): HTMLElement {
  const line = Object.assign(el("div", "error"), { role: "alert" });
  store.watch(() => {
    line.textContent = store.get("_error") ?? "";
    line.hidden = !line.textContent;
  });
  return line;
}
