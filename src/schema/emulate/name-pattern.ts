// The forms of a resource's name, such as `projects/{project}/secrets/{secret}`.

const isVariable = (segment: string): boolean => /[{*]/.test(segment);

export class NamePattern {
  private readonly segments: readonly string[];
  /** A resource of which each parent has just one, such as `users/{user}/settings`. */
  readonly isSingleton: boolean;
  /** Whether its last part may hold slashes. */
  readonly isDeep: boolean;

  constructor(readonly text: string) {
    this.segments = text.split("/");
    const last = this.segments.at(-1) as string;
    this.isSingleton = !isVariable(last);
    this.isDeep = last.includes("**");
  }

  /** The part that the id follows, such as `secrets`. */
  get collectionId(): string | undefined {
    return this.isSingleton ? undefined : this.segments.at(-2);
  }

  /** The name of its last variable. */
  get idName(): string {
    return /\w+/.exec(this.segments.at(-1) as string)?.[0] ?? "";
  }

  /** For people. Empty if it has no parent. */
  get parentText(): string {
    return this.segments.slice(0, this.isSingleton ? -1 : -2).join("/");
  }

  fits(name: string): boolean {
    const parts = name.split("/");
    const { length } = this.segments;
    return (parts.length === length || (this.isDeep && parts.length > length)) && this.begins(parts.slice(0, length));
  }

  /** Whether its names lie under this one. */
  isUnder(name: string): boolean {
    const parts = name.split("/");
    return parts.length < this.segments.length && this.begins(parts);
  }

  /** A name under this parent, up to where its id begins; a singleton's whole name. Undefined for another parent. */
  startUnder(parent: string): string | undefined {
    const parts = parent === "" ? [] : parent.split("/");
    const rest = this.segments.slice(parts.length, this.isSingleton ? undefined : -1);
    if (parts.length >= this.segments.length || !this.begins(parts) || rest.some(isVariable)) return undefined;
    return [...parts, ...rest, ...(this.isSingleton ? [] : [""])].join("/");
  }

  private begins(parts: readonly string[]): boolean {
    return parts.every((part, index) => {
      const segment = this.segments[index] as string;
      return isVariable(segment) ? part !== "" : part === segment;
    });
  }
}

/** The variables of an HTTP route, each with its form and with the plain parts of the route that follow it. */
export function variablesIn(route: string): { field: string; form: string; after: string }[] {
  return Array.from(route.matchAll(/\{([\w.]+)(?:=([^}]*))?\}([^{:]*)/g), ([, field = "", form = "*", after = ""]) => ({
    field,
    form,
    after,
  }));
}
