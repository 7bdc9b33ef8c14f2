/** The pictures of rows: those that came with the view, and others asked of Python. */
import type { GlyphForm, Table, Thumbnails } from "../generated/contract";
import { look } from "../generated/look";
import type { Store } from "../state/store";
import type { Glyph } from "./shapes";

// A mean is taken over at most so many rows, and Python is asked for more if it has fewer.
const [MOST_AVERAGED, FEWEST_AVERAGED] = [2000, 40];
const MOST_AVERAGED_VALUES = 2_000_000;
const MOST_KEPT_VALUES = 50_000_000;
const ASK_AFTER_MS = 40;
const BAND = [0.1, 0.9];

interface Album {
  glyphs: Map<number, Glyph>;
  wanted: Set<number>;
  timer?: number;
}

const picturesOf = (store: Store) => store.latest("row_pictures");

/** Undefined where rows are no pictures or curves, or a report leaves them out. */
export const rowForm = (store: Store): GlyphForm | undefined => picturesOf(store)?.form;

function albumOf(store: Store, first: Thumbnails): Album {
  const { length } = first.form;
  const add = ({ glyphs }: Album, { rows, levels }: Pick<Thumbnails, "rows" | "levels">) => {
    for (let at = 0; at < rows.length; at++) glyphs.set(rows[at], { levels, start: at * length });
  };
  const album = store.memo.of<Album>("album", [first], () => {
    const made = { glyphs: new Map(), wanted: new Set<number>() };
    add(made, first);
    return made;
  });
  const [more] = store.variants("more_pictures");
  store.memo.of("added pictures", [album, more], () => {
    if (!more || store.feed("row_pictures") !== first) return;
    if (album.glyphs.size * length > MOST_KEPT_VALUES) {
      album.glyphs.clear();
      add(album, first);
    }
    add(album, more.data);
  });
  return album;
}

function ask(store: Store, album: Album, row: number): void {
  if (!store.live || album.wanted.size >= look.thumbnails.most) return;
  album.wanted.add(row);
  album.timer ??= window.setTimeout(() => {
    const rows = [...album.wanted];
    album.wanted.clear();
    album.timer = undefined;
    // What is on its way is not asked for again. Its arrival draws anew, and asks for the rest.
    const asked = new Set(store.feed("more_pictures") ? [] : store.get("_wanted_rows"));
    if (!store.signal.aborted && !rows.every((one) => asked.has(one)))
      store.set({ _wanted_rows: rows });
  }, ASK_AFTER_MS);
}

/** Whether a row's picture is here or can be asked for. */
export function canPicture(store: Store): (row: number) => boolean {
  const first = picturesOf(store);
  const glyphs = first && albumOf(store, first).glyphs;
  return (row) => !!glyphs && (store.live || glyphs.has(row));
}

/** Undefined until it is here. Whatever called this is then run again. */
export function rowGlyph(store: Store, row: number): Glyph | undefined {
  const first = picturesOf(store);
  if (!first) return undefined;
  const album = albumOf(store, first);
  if (!album.glyphs.has(row)) ask(store, album, row);
  return album.glyphs.get(row);
}

function spread<T>(items: ArrayLike<T>, most: number): T[] {
  const length = Math.min(items.length, most);
  return Array.from({ length }, (_, i) => items[Math.floor((i * items.length) / length)]);
}

/** The mean of these rows, or of `count` among them; for curves with a band. */
export function meanGlyph(
  store: Store,
  rows: ArrayLike<number>,
): (Glyph & { count: number }) | undefined {
  const first = picturesOf(store);
  if (!first) return undefined;
  const [album, { length, top, kind }] = [albumOf(store, first), first.form];
  const held = Array.from(rows).flatMap((row) => album.glyphs.get(row) ?? []);
  if (held.length < Math.min(rows.length, FEWEST_AVERAGED))
    for (const row of spread(rows, FEWEST_AVERAGED)) rowGlyph(store, row);
  const glyphs = spread(held, Math.min(MOST_AVERAGED, Math.ceil(MOST_AVERAGED_VALUES / length)));
  return glyphs.length ? average(glyphs, length, top, kind === "curve") : undefined;
}

export function average(glyphs: Glyph[], length: number, top: number, hasBand: boolean) {
  const [levels, lower, upper] = [0, 1, 2].map(() => new Float32Array(length).fill(top + 1));
  const values = new Uint8Array(glyphs.length);
  for (let place = 0; place < length; place++) {
    let [count, sum] = [0, 0];
    for (const glyph of glyphs) {
      const level = glyph.levels[glyph.start + place];
      if (level > top) continue;
      values[count++] = level;
      sum += level;
    }
    if (!count) continue;
    levels[place] = sum / count;
    if (!hasBand) continue;
    const sorted = values.subarray(0, count).sort();
    [lower[place], upper[place]] = BAND.map((share) => sorted[Math.ceil(share * count - 1e-9) - 1]);
  }
  const band: Glyph["band"] = hasBand ? [lower, upper] : undefined;
  return { levels, start: 0, band, count: glyphs.length };
}

/** A table without the columns that the pictures show. */
export function besidePictures(store: Store, table: Table): Table {
  const drawn = picturedColumns(store);
  return drawn.size
    ? { ...table, columns: table.columns.filter((c) => !drawn.has(c.name)) }
    : table;
}

export function picturedColumns(store: Store): Set<string> {
  const first = picturesOf(store);
  return store.memo.of("pictured columns", [first], () => new Set(first?.columns));
}
