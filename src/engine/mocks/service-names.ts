import { enclosingNames, isPtagFunction, isWildcard, splitMethod } from "../method-name.js";

/** The names that mocked methods take up. In protobuf one name cannot be both a service and a package. */
export class ServiceNames {
  private readonly services = new Map<string, number>();
  private readonly packages = new Map<string, number>();

  add(method: string): void {
    this.count(method, 1);
  }

  remove(method: string): void {
    this.count(method, -1);
  }

  /** The name that `method` would give a second meaning, if any. */
  clash(method: string): string | undefined {
    const { service } = splitMethod(method);
    return this.packages.has(service) ? service : enclosingNames(service).find((name) => this.services.has(name));
  }

  private count(method: string, step: number): void {
    if (isPtagFunction(method) || isWildcard(method)) return;
    const { service } = splitMethod(method);
    adjust(this.services, service, step);
    for (const name of enclosingNames(service)) adjust(this.packages, name, step);
  }
}

function adjust(counts: Map<string, number>, name: string, step: number): void {
  const count = (counts.get(name) ?? 0) + step;
  if (count === 0) counts.delete(name);
  else counts.set(name, count);
}
