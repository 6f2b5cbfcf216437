// Reads the outline of `.proto` text. It never refuses: protoc judges the text, and words the errors.
import { qualify } from "../descriptors/descriptors.js";
import {
  digestOf,
  type ImportStatement,
  lastPartOf,
  type OptionEntry,
  type OptionGroup,
  type Outline,
  type Reference,
  Symbols,
} from "./outline.js";
import { Tokens } from "./tokens.js";

const SCALAR = /^(double|float|[su]?int(32|64)|s?fixed(32|64)|bool|string|bytes|)$/;
// protoc takes no longer package and no deeper nesting, so names can be cut here.
const MAX_PACKAGE_LENGTH = 512;
const MAX_SCOPE_LENGTH = 4096;

interface Block {
  readonly kind: string;
  /** Without the package, which may be declared last. */
  readonly scope: string;
  /** A name that is used many times is looked up once. */
  readonly references: Map<string, Reference>;
}

export function outlineOfText(source: string): Outline {
  return new OutlineReader(new Tokens(source)).read();
}

class OutlineReader {
  private package = "";
  private isBare = true;
  private isMalformed = false;
  private readonly top: Block = { kind: "file", scope: "", references: new Map() };
  private readonly blocks: Block[] = [];
  private readonly imports: ImportStatement[] = [];
  private readonly declared: string[] = [];
  private readonly services: string[] = [];
  private readonly symbols: string[] = [];
  private readonly types = new Set<Reference>();
  private readonly optionGroups: OptionGroup[] = [];
  private readonly references = new Set<{ scope: string }>();

  constructor(private readonly tokens: Tokens) {}

  read(): Outline {
    const { tokens } = this;
    const definitions: string[] = [];
    while (tokens.peek() !== "") {
      if (tokens.takeIf(";")) continue;
      const { index } = tokens;
      const isDefinition = this.block.kind !== "file" || !isIncidental(tokens);
      this.statement();
      if (tokens.index === index) tokens.take();
      if (isDefinition) definitions.push(tokens.textSince(index));
    }
    const inPackage = (name: string): string => qualify(this.package, name);
    const symbols = new Symbols();
    for (const name of this.symbols) symbols.add(inPackage(name));
    for (const reference of this.references)
      reference.scope = reference.scope ? inPackage(reference.scope) : this.package;
    return {
      package: this.package,
      imports: this.imports,
      declared: [...this.services, ...this.declared].map(inPackage),
      services: this.services.map(inPackage),
      symbols,
      // What passes for a type in broken text would be blamed on a missing import, and hide protoc's error.
      types: this.isMalformed ? [] : [...this.types],
      optionGroups: this.optionGroups,
      isBare: this.isBare && this.optionGroups.length === 0,
      digest: digestOf(definitions.join("\n")),
    };
  }

  private get block(): Block {
    return this.blocks.at(-1) ?? this.top;
  }

  private statement(): void {
    const { tokens, block } = this;
    const word = tokens.peek();
    if (word === "option") return this.optionStatement();
    if (block.kind === "file" && word === "import") return this.importStatement();
    if (block.kind === "file" && tokens.takeIf("package")) {
      this.package = tokens.takeName().slice(0, MAX_PACKAGE_LENGTH);
      return this.skipRest();
    }
    if (block.kind === "file" && tokens.takeIf("syntax", "edition")) return this.skipRest();
    this.isBare = false;
    if (tokens.takeIf("}")) return void this.blocks.pop();
    if (/^(message|enum)$/.test(tokens.peek(1)) && tokens.peek(3) === "{") tokens.takeIf("export", "local");
    if (/^(message|enum|service|oneof)$/.test(tokens.peek()) && tokens.peek(2) === "{")
      return this.open(tokens.take(), tokens.take());
    if (tokens.takeIf("reserved", "extensions")) return this.skipRest();
    if (block.kind === "enum") return this.enumValue();
    if (block.kind === "service") return this.method();
    if (!tokens.takeIf("extend")) return this.field();
    this.useType();
    this.open("extend", "");
  }

  /** Reads up to a block's brace, and enters it. */
  private open(kind: string, name: string): void {
    const { scope } = this.block;
    if (kind === "service") this.services.push(name);
    if (kind === "message" || kind === "enum") this.declare(name);
    this.skipRest();
    const isScope = kind === "message" || kind === "service";
    if (!this.tokens.takeIf("{")) return;
    const inner = isScope && { scope: qualify(scope, name).slice(0, MAX_SCOPE_LENGTH), references: new Map() };
    this.blocks.push({ ...this.block, ...inner, kind });
  }

  private declare(name: string): void {
    const { scope } = this.block;
    this.symbols.push(qualify(scope, name));
    if (scope === "") this.declared.push(name);
  }

  private importStatement(): void {
    const { tokens } = this;
    const { start } = tokens;
    tokens.take();
    const isPublic = tokens.peek() === "public";
    tokens.takeIf("public", "weak", "option");
    const literalStart = tokens.start;
    const name = tokens.takeString();
    const literal = { start: literalStart, end: tokens.end };
    if (name !== "" && tokens.takeIf(";")) this.imports.push({ name, isPublic, literal, start, end: tokens.end });
    else this.isBare = false;
  }

  /** An enum's values are its siblings, not its children. */
  private enumValue(): void {
    const name = this.tokens.takeName();
    if (this.block.scope === "") this.declared.push(name);
    this.skipRest();
  }

  private method(): void {
    const { tokens } = this;
    if (!tokens.takeIf("rpc")) this.isMalformed = true;
    tokens.takeName();
    while (tokens.takeIf("(")) {
      tokens.takeIf("stream");
      this.useType();
      tokens.takeIf(")");
      tokens.takeIf("returns");
    }
    this.open("rpc", "");
  }

  private field(): void {
    const { tokens } = this;
    tokens.takeIf("optional", "required", "repeated");
    const isGroup = tokens.peek(2) === "=" && tokens.takeIf("group");
    if (tokens.peek(1) === "<" && tokens.takeIf("map")) {
      tokens.take();
      tokens.takeName();
      tokens.takeIf(",");
    }
    if (!isGroup) this.useType();
    tokens.takeIf(">");
    const name = tokens.takeName();
    if (this.block.kind === "file" || tokens.peek() !== "=") this.isMalformed = true;
    if (this.block.kind === "extend") this.declare(isGroup ? name.toLowerCase() : name);
    this.open(isGroup ? "message" : "unknown", name);
  }

  private useType(): void {
    const type = this.takeReference();
    if (!SCALAR.test(type.name)) this.types.add(type);
  }

  private takeReference(): Reference {
    const offset = this.tokens.start;
    const name = this.tokens.takeName();
    const { scope, references } = this.block;
    const reference = references.get(name) ?? { name, lastPart: lastPartOf(name), scope, offset };
    references.set(name, reference);
    this.references.add(reference);
    return reference;
  }

  /** Stops before the statement's semicolon or brace. */
  private skipRest(): void {
    const { tokens } = this;
    while (!/^[;{}]?$/.test(tokens.peek())) {
      if (tokens.peek() === "[") this.optionList();
      else tokens.take();
    }
  }

  private optionStatement(): void {
    const { tokens } = this;
    const { start } = tokens;
    tokens.take();
    const entry = this.optionEntry();
    tokens.takeIf(";");
    this.noteOptions(start, [entry]);
  }

  private optionList(): void {
    const { tokens } = this;
    const { start } = tokens;
    const entries: OptionEntry[] = [];
    tokens.take();
    do {
      const entry = this.optionEntry();
      entries.push(tokens.peek() === "," ? { ...entry, comma: tokens.start } : entry);
    } while (tokens.takeIf(","));
    tokens.takeIf("]");
    this.noteOptions(start, entries);
  }

  private noteOptions(start: number, entries: OptionEntry[]): void {
    if (entries.some(({ references }) => references.length > 0))
      this.optionGroups.push({ start, end: this.tokens.end, entries });
  }

  /** `(name).part = value`. A value in braces names extensions and `Any` types in square brackets. */
  private optionEntry(): OptionEntry {
    const { tokens } = this;
    const { start } = tokens;
    const references: Reference[] = [];
    let depth = 0;
    while (tokens.peek() !== "" && (depth > 0 || !/^[,;\]}]$/.test(tokens.peek()))) {
      const previous = tokens.peek(-1);
      const token = tokens.take();
      if (token === "{") depth++;
      if (token === "}") depth--;
      const opensName = depth === 0 ? token === "(" : token === "[" && previous !== ":";
      if (!opensName) continue;
      let reference = this.takeReference();
      while (tokens.takeIf("/")) reference = this.takeReference();
      if (reference.name !== "") references.push(reference);
    }
    return { start, end: tokens.end, references };
  }
}

/** Imports, and options such as `go_package`, are all that differs between most copies of a file. */
function isIncidental(tokens: Tokens): boolean {
  return tokens.peek() === "import" || (tokens.peek() === "option" && !tokens.peek(1).startsWith("features"));
}
