// A browser may refuse storage altogether. The dashboard then works on, and only forgets.
type Area = "localStorage" | "sessionStorage";

export function readStored<T>(area: Area, key: string): T | undefined {
  try {
    return JSON.parse(window[area].getItem(`stubwire.${key}`) ?? "null") ?? undefined;
  } catch {
    return undefined;
  }
}

/** False if the browser refused. */
export function writeStored(area: Area, key: string, value: unknown): boolean {
  try {
    window[area].setItem(`stubwire.${key}`, JSON.stringify(value ?? null));
    return true;
  } catch {
    return false;
  }
}
