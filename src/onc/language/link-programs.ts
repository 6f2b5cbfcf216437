// From `.x` files to the programs that they declare.
import { StubwireError } from "../../base/errors.js";
import { mapInSlices } from "../../base/scheduling.js";
import type { SchemaWarning } from "../../engine/protocol/schema.js";
import { structType, VOID } from "../xdr/objects.js";
import { PORTMAPPER, type Procedure, type Program, type Version } from "../xdr/program.js";
import type { XdrType } from "../xdr/xdr-type.js";
import { TypeLinker, Undeclared } from "./link-types.js";
import { describeAt, problemAt, type Token } from "./place.js";
import { Scope } from "./scope.js";
import type { FileSyntax, ProcedureSyntax, ProgramSyntax, TypeSyntax } from "./syntax.js";

export interface ParsedFile {
  readonly name: string;
  readonly syntax: FileSyntax;
}

export interface LinkedPrograms {
  readonly programs: Program[];
  readonly warnings: SchemaWarning[];
  /** By the name of the file that cannot be linked. If there are any, the rest is incomplete. */
  readonly faults: Map<string, StubwireError>;
}

type Growing = Program & { versions: Version[]; aliases: string[] };

export async function linkPrograms(files: readonly ParsedFile[]): Promise<LinkedPrograms> {
  const scopes: Scope[] = [];
  // The store gives files back in its own order, which must not change what they mean.
  for (const { name, syntax } of files.toSorted((left, right) => (left.name < right.name ? -1 : 1)))
    scopes.push(new Scope(name, syntax, scopes));
  const linker = new TypeLinker();
  const programs = new Map<number, Growing>();
  const takenNames = new Set<string>();
  const warnings = new Map<string, SchemaWarning>();
  const faults = new Map<string, StubwireError>();

  function warn(at: Token, text: string): void {
    const message = describeAt(at, text);
    warnings.set(message, { message, file: at.label });
  }

  function tryLink(syntax: TypeSyntax, scope: Scope): XdrType | undefined {
    try {
      return linker.link(syntax, scope);
    } catch (error) {
      if (!(error instanceof Undeclared)) throw error;
      warn(error.token, `No file declares the type ${error.message}, so procedures that use it take and give hex`);
      return undefined;
    }
  }

  function procedureOf({ name, number, parameters, result }: ProcedureSyntax, scope: Scope): Procedure {
    const [resultType, ...given] = [result, ...parameters].map((type) => tryLink(type, scope));
    // Several arguments go by the names that rpcgen gives them.
    const members = given.map((type, index) => ({ name: `arg${index + 1}`, type: type as XdrType }));
    const argument = given.length > 1 ? structType(`${name.text}'s arguments`, () => members) : (given[0] ?? VOID);
    const types = resultType && !given.includes(undefined) ? { argument, result: resultType } : undefined;
    return { name: name.text, number: scope.number(number), types };
  }

  function addProgram(syntax: ProgramSyntax, scope: Scope): void {
    const versions = distinct(syntax.versions, ({ name, number, procedures }) => ({
      name: name.text,
      number: scope.number(number),
      procedures: distinct(procedures, (procedure) => procedureOf(procedure, scope)),
    }));
    const number = scope.number(syntax.number);
    if (number === PORTMAPPER) return warn(syntax.name, "The portmapper is built in, so this one is not used");
    const { text } = syntax.name;
    const isFree = !takenNames.has(text);
    if (!isFree && !programs.has(number))
      warn(syntax.name, `Another program is named ${text}, so this one goes by ${number}`);
    takenNames.add(text);
    const program = programs.get(number) ?? { name: isFree ? text : String(number), number, versions: [], aliases: [] };
    programs.set(number, program);
    if (isFree) program.aliases.push(text);
    for (const version of versions) {
      if (program.versions.some(({ name, number }) => name === version.name || number === version.number))
        warn(syntax.name, `${program.name} has ${version.name} from an earlier declaration, so this one is not used`);
      else program.versions.push(version);
    }
  }

  for (const scope of scopes) {
    try {
      scope.checkIncludes();
      await mapInSlices(scope.syntax.types.values(), ({ type }) => tryLink(type, scope));
      await mapInSlices(scope.syntax.programs, (program) => addProgram(program, scope));
    } catch (error) {
      if (!(error instanceof StubwireError)) throw error;
      faults.set(scope.name, error);
    }
  }
  return { programs: [...programs.values()], warnings: [...warnings.values()], faults };
}

/** Throws if two have one name or one number. */
function distinct<S extends { readonly name: Token }, T extends { readonly name: string; readonly number: number }>(
  all: readonly S[],
  link: (syntax: S) => T,
): T[] {
  const owners = new Map<string | number, string>();
  return all.map((syntax) => {
    const linked = link(syntax);
    if (owners.has(linked.name)) throw problemAt(syntax.name, `${linked.name} is declared already`);
    const rival = owners.get(linked.number);
    if (rival) throw problemAt(syntax.name, `${linked.name} has the same number as ${rival}`);
    owners.set(linked.name, linked.name).set(linked.number, linked.name);
    return linked;
  });
}
