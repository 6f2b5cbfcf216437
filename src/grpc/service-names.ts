import { invalid } from "../base/errors.js";
import { isWildcard, type MockedNames } from "../engine/protocol/protocol.js";
import { enclosingNames, splitMethod } from "../schema/descriptors/method-name.js";

/** The names that mocked methods take up. In protobuf one name cannot be both a service and a package. */
export class ServiceNames implements MockedNames {
  private readonly services = new Map<string, number>();
  private readonly packages = new Map<string, number>();

  add(method: string): void {
    this.count(method, 1);
  }

  remove(method: string): void {
    this.count(method, -1);
  }

  checkFree(method: string, pointer: string): void {
    const { service } = splitMethod(method);
    const clash = this.packages.has(service)
      ? service
      : enclosingNames(service).find((name) => this.services.has(name));
    if (clash) throw invalid(`${clash} would name both a service and a package, which protobuf forbids`, pointer);
  }

  private count(method: string, step: number): void {
    if (isWildcard(method)) return;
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
