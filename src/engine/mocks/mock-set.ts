import type { CallKind } from "../catalog.js";
import { type Candidates, combine } from "../matching/candidates.js";
import { MockIndex } from "../matching/mock-index.js";
import { ANY_METHOD, isWildcard } from "../method-name.js";
import { START_STATE } from "../workspaces/state.js";
import type { Mock } from "./mock.js";
import { MockMemory } from "./mock-memory.js";
import { ServiceNames } from "./service-names.js";

/** The mocks of one workspace. */
export class MockSet {
  /** In the order of creation: replacing a mock keeps its place. */
  private readonly byId = new Map<string, Mock>();
  private readonly byMethod = new Map<string, MockIndex>();
  readonly serviceNames = new ServiceNames();
  private wildcards = 0;
  bytes = 0;
  readonly memory = new MockMemory();
  lastPosition = 0;

  get size(): number {
    return this.byId.size;
  }

  get(id: string): Mock | undefined {
    return this.byId.get(id);
  }

  all(): IterableIterator<Mock> {
    return this.byId.values();
  }

  /** Those with a mock of their own. */
  *methods(): Iterable<string> {
    for (const method of this.byMethod.keys()) if (!isWildcard(method)) yield method;
  }

  /** The method's own mocks, and the wildcards that cover it. */
  candidatesFor(method: string): Candidates | undefined {
    const own = this.byMethod.get(method);
    if (this.wildcards === 0 || !method.startsWith("/")) return own;
    const parts = [own, this.byMethod.get(method.replace(/[^/]*$/, "*")), this.byMethod.get(ANY_METHOD)].filter(
      (part) => part !== undefined,
    );
    return parts.length > 1 ? combine(parts) : parts[0];
  }

  forMethod(method: string): MockIndex | undefined {
    return this.byMethod.get(method);
  }

  /** The kind that the method's mocks share, leaving one mock out if asked. */
  kindOf(method: string, exceptId?: string): CallKind | undefined {
    for (const mock of this.byMethod.get(method)?.all ?? []) if (mock.id !== exceptId) return mock.kind;
    return undefined;
  }

  /** The scenarios that mocks name, each with its states. */
  scenarios(): Map<string, Set<string>> {
    const scenarios = new Map<string, Set<string>>();
    for (const {
      spec: { scenario },
    } of this.byId.values()) {
      if (!scenario) continue;
      const { name, state = START_STATE, next = START_STATE } = scenario;
      scenarios.set(name, (scenarios.get(name) ?? new Set([START_STATE])).add(state).add(next));
    }
    return scenarios;
  }

  put(mock: Mock): void {
    const replaced = this.byId.get(mock.id);
    if (replaced) this.unindex(replaced);
    this.byId.set(mock.id, mock);
    this.bytes += mock.bytes;
    this.memory.add(mock);
    this.lastPosition = Math.max(this.lastPosition, mock.position);
    const { method } = mock.spec;
    if (!this.byMethod.has(method)) {
      this.byMethod.set(method, new MockIndex());
      this.serviceNames.add(method);
      if (isWildcard(method)) this.wildcards++;
    }
    this.byMethod.get(method)?.add(mock);
  }

  delete(id: string): void {
    const mock = this.byId.get(id);
    if (mock) this.unindex(mock);
    this.byId.delete(id);
  }

  private unindex(mock: Mock): void {
    const { method } = mock.spec;
    const index = this.byMethod.get(method) as MockIndex;
    index.remove(mock);
    this.bytes -= mock.bytes;
    this.memory.remove(mock);
    if (index.all.size > 0) return;
    this.byMethod.delete(method);
    this.serviceNames.remove(method);
    if (isWildcard(method)) this.wildcards--;
  }
}
