// A record's collection and key, as an id that fits the page's route.

export interface RecordPlace {
  readonly collection: string;
  readonly key: string;
}

export const NEW_RECORD = "new";

export function recordId({ collection, key }: RecordPlace): string {
  const bytes = new TextEncoder().encode(`${collection}/${key}`);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function placeOf(id: string): RecordPlace {
  const bytes = Uint8Array.from(id.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
  const [collection = "", ...key] = new TextDecoder().decode(bytes).split("/");
  return { collection, key: key.join("/") };
}

/** Throws for a name that a URL would take for a step up, and so for the whole collection or workspace. */
export function pathOf({ collection, key }: RecordPlace): string {
  if ([collection, key].some((name) => /^\.{0,2}$/.test(name)))
    throw new Error("A record needs a collection and a key, and neither can be just dots");
  return `/data/${encodeURIComponent(collection)}/${encodeURIComponent(key)}`;
}
