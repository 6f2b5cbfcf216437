// The programs and versions that a workspace serves: those that its schema declares, and those that it mocks.
import type { Status } from "../../base/status.js";
import { listSome } from "../../base/wording.js";
import { perVersion } from "../../engine/workspaces/per-version.js";
import type { Workspace } from "../../engine/workspaces/workspace.js";
import type { OncMethods } from "../methods.js";
import { portmapperProgram } from "../portmapper-program.js";
import { ONC } from "../protocol.js";
import { refusal } from "../refusals.js";
import type { CallHeader } from "./messages.js";

const MAX_NAMED = 10;

export class Served {
  /** By program. */
  readonly versions = new Map<number, Set<number>>();
  readonly methods: OncMethods;
  /** The programs of which a wildcard takes every version, unless a schema lists them. Undefined stands for every program. */
  private readonly inAnyVersion = new Set<number | undefined>();

  static readonly by = perVersion((workspace) => new Served(workspace));

  private constructor({ catalog, mocks }: Workspace) {
    this.methods = catalog.methodsOf(ONC);
    for (const { number, versions } of [portmapperProgram(), ...this.methods.programs])
      this.versions.set(number, new Set(versions.map((version) => version.number)));
    for (const method of mocks.methodsAndWildcards()) {
      if (!ONC.owns(method)) continue;
      const [{ number: program }, { number: version }] = this.methods.partsOf(method);
      if (program === undefined || version === undefined) this.inAnyVersion.add(program);
      else this.versions.set(program, (this.versions.get(program) ?? new Set<number>()).add(version));
    }
  }

  /** Without a version, in any. */
  has(program: number, version?: number): boolean {
    const versions = this.versions.get(program);
    if (versions && (version === undefined || versions.has(version))) return true;
    if (this.methods.partsOf(`${program}/*/*`)[0].declared) return false;
    return this.inAnyVersion.has(program) || this.inAnyVersion.has(undefined);
  }

  rangeOf({ program, version }: CallHeader): { low: number; high: number } {
    const versions = [...(this.versions.get(program) ?? [version])].sort((left, right) => left - right);
    return { low: versions[0] ?? version, high: versions.at(-1) ?? version };
  }

  /** For a call of a program or a version that is not served. */
  refusalOf(header: CallHeader): Status | undefined {
    const { program, version } = header;
    if (this.has(program, version)) return undefined;
    const named = (number: number): string => {
      const { text } = this.methods.partsOf(`${number}/*/*`)[0];
      return text === String(number) ? text : `${text} (${number})`;
    };
    const versions = this.versions.get(program);
    if (versions) {
      const there = listSome([...versions].map(String), MAX_NAMED);
      return refusal(
        "PROG_MISMATCH",
        `The workspace has no version ${version} of ${named(program)}; it has ${there}`,
        this.rangeOf(header),
      );
    }
    const others = [...this.versions.keys()].slice(1, MAX_NAMED + 1).map(named);
    const hint = others.length > 0 ? `it has ${others.join(", ")}` : "upload its .x file, or post a mock for it";
    return refusal("PROG_UNAVAIL", `The workspace has no program ${program}; ${hint}`);
  }
}
