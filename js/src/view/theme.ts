/** Colours. The figures read the same palettes, so that they match. */

import palettes from "../../../somwidgets/static/palettes.json";
import { look } from "../generated/look";
import type { Store } from "../state/store";

export { palettes };
export type Theme = typeof palettes.light & { dark: boolean; heat: string[] };
export type Rgb = [number, number, number];

export const LIGHT: Theme = { ...palettes.light, dark: false, heat: palettes.heat };
export const DARK: Theme = { ...palettes.dark, dark: true, heat: palettes.darkHeat };
export const NIGHT: Theme = { ...DARK, paper: palettes.night };

export function rgb(hex: string): Rgb {
  const value = Number.parseInt(hex.slice(1), 16);
  return [value >> 16, (value >> 8) & 255, value & 255];
}

export function mix(from: string, to: string, share: number): string {
  const target = rgb(to);
  const parts = rgb(from).map((part, i) => Math.round(part + (target[i] - part) * share));
  return `#${parts.map((part) => part.toString(16).padStart(2, "0")).join("")}`;
}

export function withOpacity(color: string, opacity: number): string {
  return (
    color +
    Math.round(255 * opacity)
      .toString(16)
      .padStart(2, "0")
  );
}

export const LEVELS = look.common.ramp_levels;
export const NONE = 255;
const ramps = new Map<string, string[]>();

export function ramp(stops: string[]): string[] {
  const key = stops.join();
  const known = ramps.get(key);
  if (known) return known;
  const colors = Array.from({ length: LEVELS }, (_, level) => {
    const place = (level / (LEVELS - 1)) * (stops.length - 1);
    const stop = Math.min(Math.floor(place), stops.length - 2);
    return mix(stops[stop], stops[stop + 1], place - stop);
  });
  ramps.set(key, colors);
  return colors;
}

export const level = (share: number) => (share >= 0 ? Math.round(share * (LEVELS - 1)) : NONE);

export function categoryIndex(theme: Theme, code: number): number {
  return code < 0 ? NONE : code % theme.categories.length;
}

export function categoryColor(theme: Theme, code: number): string {
  return theme.categories[categoryIndex(theme, code)] ?? theme.missing;
}

export function themeOf(store: Store): Theme {
  const chosen = store.get("theme");
  return (chosen === "auto" ? store.get("$hostIsDark") : chosen === "dark") ? DARK : LIGHT;
}

function hostIsDark(root: HTMLElement, prefersDark: boolean): boolean {
  if (getComputedStyle(root).getPropertyValue("--jp-layout-color0")) {
    // The variable can be a colour's name; as a property it is computed to numbers.
    root.style.outlineColor = "var(--jp-layout-color0)";
    const [r, g, b] =
      getComputedStyle(root)
        .outlineColor.match(/[\d.]+/g)
        ?.map(Number) ?? [];
    return 0.299 * r + 0.587 * g + 0.114 * b < 128;
  }
  const marked = (shade: string) =>
    [document.body, document.documentElement].some((page) =>
      page.matches(`.${shade}, .vscode-${shade}, [data-theme="${shade}"], [theme="${shade}"]`),
    );
  return marked("dark") || (!marked("light") && prefersDark);
}

export function followHostTheme(store: Store, root: HTMLElement): () => void {
  const preference = matchMedia("(prefers-color-scheme: dark)");
  const check = () => {
    const dark = hostIsDark(root, preference.matches);
    if (dark !== store.get("$hostIsDark")) store.show({ $hostIsDark: dark });
  };
  const observer = new MutationObserver(check);
  const attributeFilter = [
    "class",
    "theme",
    "data-theme",
    "data-jp-theme-name",
    "data-jp-theme-light",
  ];
  for (const page of [document.body, document.documentElement]) {
    observer.observe(page, { attributeFilter });
  }
  preference.addEventListener("change", check, { signal: store.signal });
  store.signal.addEventListener("abort", () => observer.disconnect());
  return check;
}
