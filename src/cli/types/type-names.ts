/** Names that the written file needs for other things, and TypeScript's own words. */
const RESERVED = /^(Array|AsyncIterable|CallOptions|Iterable|Promise|Record|Uint8Array|[a-z]+)$/;

/** Gives each full name a short one: its last part, or as many parts as it takes to be unique. */
export class TypeNames {
  private readonly byFullName = new Map<string, string>();
  private readonly taken = new Set<string>();

  of(fullName: string): string {
    const known = this.byFullName.get(fullName);
    if (known) return known;
    const parts = fullName.split(".").filter(Boolean);
    let name = parts.pop() as string;
    while (this.taken.has(name) || RESERVED.test(name)) name = `${parts.pop() ?? ""}_${name}`;
    this.byFullName.set(fullName, name);
    this.taken.add(name);
    return name;
  }
}

export function propertyName(key: string): string {
  return /^[A-Za-z_]\w*$/.test(key) && key !== "new" ? key : JSON.stringify(key);
}
