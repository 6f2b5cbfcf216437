import { StubwireError } from "../../base/errors.js";
import { quote } from "../../base/wording.js";
import type { CallKind } from "../protocol/call-kind.js";
import { isWildcard, type Protocol } from "../protocol/protocol.js";
import { type Candidates, combine } from "./candidates.js";
import type { Mock } from "./mock.js";
import { MockIndex } from "./mock-index.js";
import { MockMemory } from "./mock-memory.js";
import { START_STATE } from "./mock-spec.js";
import { NamesInUse } from "./names-in-use.js";

/** The mocks of one workspace. */
export class MockSet {
  /** In the order of creation: replacing a mock keeps its place. */
  private readonly byId = new Map<string, Mock>();
  private readonly byMethod = new Map<string, MockIndex>();
  readonly names = new NamesInUse();
  private wildcards = 0;
  /** Those that have had a wildcard mock here. */
  private readonly wildcardProtocols = new Set<Protocol>();
  /** For each method or wildcard, how many of its mocks have `emulate`. */
  private readonly emulating = new Map<string, number>();
  /** For each method, how many effects send to it, and how many of those have a `where`. */
  private readonly senders = new Map<string, { all: number; narrowed: number }>();
  bytes = 0;
  readonly memory = new MockMemory();
  lastPosition = 0;

  get size(): number {
    return this.byId.size;
  }

  get(id: string): Mock | undefined {
    return this.byId.get(id);
  }

  /** Throws if there is none. */
  find(id: string): Mock {
    const mock = this.byId.get(id);
    if (mock) return mock;
    throw new StubwireError("not_found", `The workspace has no mock ${quote(id)}`);
  }

  all(): IterableIterator<Mock> {
    return this.byId.values();
  }

  /** Those with a mock of their own. */
  *methods(): Iterable<string> {
    for (const method of this.byMethod.keys()) if (!isWildcard(method)) yield method;
  }

  methodsAndWildcards(): Iterable<string> {
    return this.byMethod.keys();
  }

  /** The method's own mocks, and the wildcards that cover it. */
  candidatesFor(method: string): Candidates | undefined {
    const own = this.byMethod.get(method);
    if (this.wildcards === 0) return own;
    const covering = [...this.wildcardProtocols].flatMap((protocol) => protocol.wildcardsOver?.(method) ?? []);
    const parts = [method, ...covering].flatMap((name) => this.byMethod.get(name) ?? []);
    return parts.length > 1 ? combine(parts) : parts[0];
  }

  forMethod(method: string): MockIndex | undefined {
    return this.byMethod.get(method);
  }

  get hasEmulation(): boolean {
    return this.emulating.size > 0;
  }

  /** Whether a mock for just this method or wildcard has `emulate`. */
  emulates(name: string): boolean {
    return this.emulating.has(name);
  }

  isSentTo(method: string): boolean {
    return this.senders.has(method);
  }

  /** Whether a send effect looks at the requests of the method's open calls. */
  isNarrowed(method: string): boolean {
    return this.senders.size > 0 && (this.senders.get(method)?.narrowed ?? 0) > 0;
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
    this.count(mock, 1);
    this.lastPosition = Math.max(this.lastPosition, mock.position);
    const { method } = mock.spec;
    if (!this.byMethod.has(method)) {
      this.byMethod.set(method, new MockIndex());
      this.names.of(mock.protocol)?.add(method);
      if (isWildcard(method)) {
        this.wildcards++;
        this.wildcardProtocols.add(mock.protocol);
      }
    }
    this.byMethod.get(method)?.add(mock);
  }

  delete(id: string): void {
    const mock = this.byId.get(id);
    if (mock) this.unindex(mock);
    this.byId.delete(id);
  }

  private count({ spec, effects }: Mock, step: 1 | -1): void {
    if (spec.emulate && !spec.disabled) {
      this.emulating.set(spec.method, (this.emulating.get(spec.method) ?? 0) + step);
      if (this.emulating.get(spec.method) === 0) this.emulating.delete(spec.method);
    }
    for (const { method, isNarrowed } of effects?.sends ?? []) {
      const { all, narrowed } = this.senders.get(method) ?? { all: 0, narrowed: 0 };
      if (all + step === 0) this.senders.delete(method);
      else this.senders.set(method, { all: all + step, narrowed: narrowed + (isNarrowed ? step : 0) });
    }
  }

  private unindex(mock: Mock): void {
    const { method } = mock.spec;
    const index = this.byMethod.get(method) as MockIndex;
    index.remove(mock);
    this.bytes -= mock.bytes;
    this.memory.remove(mock);
    this.count(mock, -1);
    if (index.all.size > 0) return;
    this.byMethod.delete(method);
    this.names.of(mock.protocol)?.remove(method);
    if (isWildcard(method)) this.wildcards--;
  }
}
