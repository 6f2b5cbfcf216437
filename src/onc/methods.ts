// The procedures of a workspace. A method is `PROGRAM/VERSION/PROCEDURE`: each part by its name, or else its number.
import { invalid } from "../base/errors.js";
import { quote, suggest } from "../base/wording.js";
import type { MethodCodec } from "../engine/protocol/codec.js";
import { ANY_METHOD, type Declarations, type Methods, type Signature } from "../engine/protocol/protocol.js";
import { codecOf, HEX_CODEC } from "./codecs.js";
import { portmapperProgram } from "./portmapper-program.js";
import { PORTMAPPER, type Procedure, type Program, type Version } from "./xdr/program.js";

/** One part of a method. A wildcard, and a name that nothing declares, have no number. */
interface Part<Declared> {
  readonly text: string;
  readonly number: number | undefined;
  readonly declared: Declared | undefined;
  readonly choices: readonly { readonly name: string }[];
}

type Parts = readonly [program: Part<Program>, version: Part<Version>, procedure: Part<Procedure>];

function partAmong<T extends Pick<Program, "name" | "number" | "aliases">>(
  given: string,
  choices: readonly T[],
): Part<T> {
  const number = /^(\d{1,10}|0x[\da-f]{1,8})$/i.test(given) && Number(given) < 2 ** 32 ? Number(given) : undefined;
  const declared = choices.find(
    (each) => each.number === number || each.name === given || each.aliases?.includes(given),
  );
  return { text: declared?.name ?? String(number ?? given), number: declared?.number ?? number, declared, choices };
}

const BYTES_PER_CHARACTER = 40;

export class OncMethods implements Methods, Declarations {
  static readonly EMPTY = new OncMethods([], [], 0);

  readonly declarations: Declarations = this;
  readonly memoryBytes: number;
  private readonly codecs = new Map<string, MethodCodec>();

  constructor(
    readonly programs: readonly Program[],
    private readonly files: readonly string[],
    textLength: number,
  ) {
    this.memoryBytes = BYTES_PER_CHARACTER * textLength;
  }

  partsOf(method: string): Parts {
    const [first = "", second = "", third = ""] = method.split("/");
    const program = partAmong(first, [portmapperProgram(), ...this.programs]);
    const version = partAmong(second, program.declared?.versions ?? []);
    return [program, version, partAmong(third, version.declared?.procedures ?? [])];
  }

  codec(method: string): MethodCodec {
    const known = this.codecs.get(method);
    if (known) return known;
    const types = this.partsOf(method)[2].declared?.types;
    if (!types) return HEX_CODEC;
    const codec = codecOf(types.argument, types.result);
    this.codecs.set(method, codec);
    return codec;
  }

  fileNames(): readonly string[] {
    return this.files;
  }

  *services(): Iterable<string> {
    for (const program of this.programs)
      for (const version of program.versions) yield `${program.name}/${version.name}`;
  }

  *methods(): Iterable<string> {
    for (const program of this.programs)
      for (const version of program.versions)
        for (const { name } of version.procedures) yield `${program.name}/${version.name}/${name}`;
  }

  signature(method: string): Signature {
    const types = this.partsOf(method)[2].declared?.types;
    return { kind: "unary", request: types?.argument.name ?? "hex", response: types?.result.name ?? "hex" };
  }

  declares(method: string): boolean {
    return this.partsOf(method)[2].declared !== undefined;
  }

  qualify(method: string): string {
    return this.partsOf(method)
      .map(({ text }) => text)
      .join("/");
  }

  /** A number needs no declaration, and a name does. */
  checkDeclared(method: string, pointer: string): void {
    for (const [index, { text, number, choices }] of this.partsOf(method).entries()) {
      if (number !== undefined || text === ANY_METHOD) continue;
      const names = choices.filter((each) => each !== portmapperProgram()).map(({ name }) => name);
      const hint = names.length > 0 ? suggest(text, names) : "upload its .x file first, or give its number";
      throw invalid(
        `No schema declares the ${["program", "version", "procedure"][index]} ${quote(text)}; ${hint}`,
        pointer,
      );
    }
  }

  /** A mock is kept under the name that calls have, and a new schema can change that. */
  checkMockable(method: string, pointer: string): void {
    this.checkDeclared(method, pointer);
    const name = this.qualify(method);
    if (name !== method) throw invalid(`The schema names ${method} ${name}; post the mock again after it`, pointer);
  }

  checkWildcard(wildcard: string, pointer: string): void {
    this.checkMockable(wildcard, pointer);
  }
}

export const isPortmapper = (method: string): boolean => OncMethods.EMPTY.partsOf(method)[0].number === PORTMAPPER;
