// The RPC language (RFC 5531, section 12, and RFC 4506, section 6), with the liberties that rpcgen allows.
import { quote } from "../../base/wording.js";
import { problemAt, type Token } from "./place.js";
import type { Amount, Constant, Declaration, FileSyntax, ProcedureSyntax, TypeSyntax, UnionSyntax } from "./syntax.js";
import { scan } from "./tokens.js";

const KEYWORDS = /^(case|const|default|enum|opaque|struct|switch|typedef|union|unsigned|void)$/;
const INTEGER_WORD = /^(signed|unsigned|char|short|int|long|hyper)$/;
const ENDS_AMOUNT = /^[;,:>\]{}=]$/;
const MAX_NESTING = 50;

export function parseFile(label: string, source: string): FileSyntax {
  const { tokens, defines, ...rest } = scan(label, source);
  const file: FileSyntax = { types: new Map(), constants: new Map(), programs: [], ...rest };
  const end = { ...(tokens.at(-1) ?? { label, line: 1, column: 1 }), text: "" };
  new Parser(tokens, end, file).definitions("");
  for (const [name, constant] of defines)
    if (constant.amount.length > 0 && !file.constants.has(name)) file.constants.set(name, constant);
  return file;
}

class Parser {
  private index = 0;
  private nesting = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly end: Token,
    private readonly file: FileSyntax,
  ) {}

  definitions(until: string): void {
    while (!this.takes(until)) {
      if (this.takes(";")) continue;
      if (this.takes("namespace")) {
        this.name();
        this.inBraces(() => this.definitions("}"));
        continue;
      }
      if (this.takes("const")) this.addConstant(this.name(), { amount: this.assigned() });
      else if (this.takes("typedef")) this.addType(this.declaration());
      else if (this.takes("program")) this.program();
      else if (/^(enum|struct|union)$/.test(this.next.text)) {
        const type = this.typeName();
        // A bare `struct name;` only announces it.
        if (type.kind !== "named" && "name" in type) this.addType({ name: type.name, type });
      } else throw this.unexpected("const, typedef, enum, struct, union or program");
      this.expect(";");
    }
  }

  private program(): void {
    const name = this.name();
    const versions = this.listInBraces(() => {
      this.expect("version");
      const name = this.name();
      const procedures = this.listInBraces(() => this.procedure());
      const number = this.numberOf(name);
      this.expect(";");
      return { name, procedures, number };
    });
    this.file.programs.push({ name, versions, number: this.numberOf(name) });
  }

  private procedure(): ProcedureSyntax {
    const result = this.parameter();
    const name = this.name();
    const parameters: TypeSyntax[] = [];
    this.expect("(");
    while (!this.takes(")")) {
      if (parameters.length > 0) this.expect(",", '"," or ")"');
      parameters.push(this.parameter());
      if (/^\w/.test(this.next.text)) this.name();
    }
    const number = this.numberOf(name);
    this.expect(";");
    return { name, result, parameters, number };
  }

  private parameter(): TypeSyntax {
    if (this.takes("string")) return { kind: "string", size: this.takes("<") ? this.maximum() : undefined };
    const type = this.next.text === "void" ? ({ kind: "named", name: this.take() } as const) : this.typeName();
    return this.takes("*") ? { kind: "optional", of: type } : type;
  }

  /** These names are constants too, and a procedure's may come again in each version. */
  private numberOf(name: Token): Amount {
    const amount = this.assigned();
    if (!this.file.constants.has(name.text)) this.file.constants.set(name.text, { amount });
    return amount;
  }

  private declaration(): Declaration {
    const base = /^(string|opaque)$/.test(this.next.text) ? this.take() : this.typeName();
    const isPointer = "kind" in base && this.takes("*");
    const name = this.name();
    const isFixed = this.takes("[");
    if (!isFixed && !this.takes("<")) {
      if ("text" in base) throw this.unexpected(`a size, as in ${base.text} ${name.text}<>`);
      return { name, type: isPointer ? { kind: "optional", of: base } : base };
    }
    const size = isFixed ? this.amount() : this.maximum();
    if (isFixed) this.expect("]");
    if (isPointer) throw problemAt(name, "A list of pointers needs a typedef for the pointer");
    if ("kind" in base) return { name, type: { kind: "array", of: base, size, isFixed } };
    if (base.text === "opaque") return { name, type: { kind: "opaque", size, isFixed } };
    if (isFixed) throw problemAt(name, `A string's size stands in angle brackets: ${name.text}<…>`);
    return { name, type: { kind: "string", size } };
  }

  /** A struct's member or a union's arm. */
  private member(): Declaration | null {
    const declaration = this.takes("void") ? null : this.declaration();
    this.expect(";");
    return declaration;
  }

  private typeName(): TypeSyntax {
    const first = this.next;
    if (INTEGER_WORD.test(first.text)) {
      const words: string[] = [];
      while (INTEGER_WORD.test(this.next.text)) words.push(this.take().text);
      const isHyper = words.includes("hyper") || words.filter((word) => word === "long").length > 1;
      const text = `${words.includes("unsigned") ? "unsigned " : ""}${isHyper ? "hyper" : "int"}`;
      return { kind: "named", name: { ...first, text } };
    }
    if (!/^(enum|struct|union)$/.test(first.text)) return { kind: "named", name: this.name("a type") };
    this.take();
    const hasBody = (): boolean => this.next.text === (first.text === "union" ? "switch" : "{");
    const name = hasBody() ? first : this.name();
    if (!hasBody()) return { kind: "named", name };
    if (first.text === "enum") return { kind: "enum", name, members: this.inBraces(() => this.enumMembers()) };
    if (first.text === "union") return this.union(name);
    return { kind: "struct", name, members: this.listInBraces(() => this.member()).filter((each) => each !== null) };
  }

  private enumMembers(): Token[] {
    const members: Token[] = [];
    let last: Constant = { amount: [{ ...this.next, text: "0" }], plus: -1 };
    do {
      if (members.length > 0 && this.next.text === "}") break;
      const name = this.name();
      last = this.next.text === "=" ? { amount: this.assigned() } : { ...last, plus: (last.plus ?? 0) + 1 };
      this.addConstant(name, last);
      members.push(name);
    } while (this.takes(","));
    this.expect("}", '"," or "}"');
    return members;
  }

  private union(name: Token): UnionSyntax {
    this.expect("switch");
    this.expect("(");
    const discriminant = this.nested(() => this.declaration());
    this.expect(")");
    const arms = this.listInBraces(() => {
      const labels: (Amount | undefined)[] = [];
      while (labels.length === 0 || /^(case|default)$/.test(this.next.text)) {
        if (this.takes("default")) labels.push(undefined);
        else {
          this.expect("case");
          labels.push(this.amount());
        }
        this.expect(":");
      }
      return { labels, holds: this.member() };
    });
    return { kind: "union", name, discriminant, arms };
  }

  private addType({ name, type }: Declaration): void {
    // `typedef struct name name;` is for C's sake.
    if (type.kind === "named" && type.name.text === name.text) return;
    const earlier = this.file.types.get(name.text);
    if (earlier) throw problemAt(name, `${name.text} is declared already, on line ${earlier.name.line}`);
    const hasNoName = type.kind !== "named" && "name" in type && KEYWORDS.test(type.name.text);
    this.file.types.set(name.text, { name, type: hasNoName ? { ...type, name } : type });
  }

  private addConstant(name: Token, constant: Constant): void {
    if (this.file.constants.has(name.text)) throw problemAt(name, `${name.text} is declared already`);
    this.file.constants.set(name.text, constant);
  }

  private assigned(): Amount {
    this.expect("=");
    return this.amount();
  }

  /** After the `<`. */
  private maximum(): Amount | undefined {
    const amount = this.next.text === ">" ? undefined : this.amount();
    this.expect(">");
    return amount;
  }

  private amount(): Amount {
    const amount: Token[] = [];
    const isWord = (token: Token | undefined): boolean => /^[\w"]/.test(token?.text ?? "");
    while (this.next !== this.end && !ENDS_AMOUNT.test(this.next.text) && !(isWord(amount.at(-1)) && isWord(this.next)))
      amount.push(this.take());
    if (amount.length === 0) throw this.unexpected("a number or a constant");
    return amount;
  }

  private listInBraces<T>(item: () => T): T[] {
    return this.inBraces(() => {
      const items: T[] = [];
      while (!this.takes("}")) items.push(item());
      return items;
    });
  }

  /** `read` takes the closing brace. */
  private inBraces<T>(read: () => T): T {
    this.expect("{");
    return this.nested(read);
  }

  private nested<T>(read: () => T): T {
    if (++this.nesting > MAX_NESTING) throw problemAt(this.next, "The declarations are nested too deeply");
    const result = read();
    this.nesting--;
    return result;
  }

  private name(wanted = "a name"): Token {
    if (!/^[a-z_]/i.test(this.next.text) || KEYWORDS.test(this.next.text)) throw this.unexpected(wanted);
    return this.take();
  }

  private get next(): Token {
    return this.tokens[this.index] ?? this.end;
  }

  private take(): Token {
    return this.tokens[this.index++] ?? this.end;
  }

  private takes(text: string): boolean {
    if (this.next.text !== text) return false;
    this.index++;
    return true;
  }

  private expect(text: string, wanted = quote(text)): void {
    if (!this.takes(text)) throw this.unexpected(wanted);
  }

  private unexpected(wanted: string): Error {
    const found = this.next === this.end ? "the file ends" : `found ${quote(this.next.text)}`;
    return problemAt(this.next, `Expected ${wanted}, but ${found}`);
  }
}
