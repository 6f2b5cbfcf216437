// Cuts a `.x` file into tokens, doing on the way what rpcgen leaves to the C preprocessor.
import { quote } from "../../base/wording.js";
import { evaluate } from "./arithmetic.js";
import { problemAt, type Token } from "./place.js";
import type { Constant } from "./syntax.js";

export interface Scanned {
  readonly tokens: Token[];
  /** From `#define` and `%#define`. A size may come from either, since rpcgen leaves sizes to the C compiler. */
  readonly defines: Map<string, Constant>;
  readonly includes: Token[];
  readonly macroNames: Set<string>;
  readonly askedAfterInclude: Token[];
  /** Whether a `%#include` line brings C headers, which may declare types. */
  hasHeaders: boolean;
}

const TOKEN = /[A-Za-z_]\w*|\d\w*|"[^"\n]*"|<<|>>|[<>=!]=|&&|\|\||\S/g;
/** In order: text, which hides a comment's start; the two kinds of comment; and a line that goes on in the next. */
const NOT_CODE = /"[^"\n]{0,1000}"|\/\*[\s\S]*?(\*\/|$)|\/\/.*|\\\n/g;
const GOES_ON = "\r";
const MAX_TOKENS = 1_000_000;
const MAX_MACRO_DEPTH = 50;
/** rpcgen reads a file once for each output. Types are declared for these two. */
const PREDEFINED = ["RPC_HDR", "RPC_XDR"];

/** Blanks out comments. Every character keeps its line and column. */
function withoutComments(label: string, source: string): string {
  return source.replace(NOT_CODE, (found, end: string | undefined, offset: number) => {
    if (end === "") {
      const before = source.slice(0, offset).split("\n");
      const at = { label, line: before.length, column: (before.at(-1)?.length ?? 0) + 1 };
      throw problemAt(at, "This comment has no end");
    }
    return found.startsWith('"') ? found : found.replace(/[^\n]/g, " ").replaceAll("\n", GOES_ON);
  });
}

/** The tokens of each line that is not blank, with the lines that it goes on in. */
function* linesOf(label: string, source: string): Iterable<Token[]> {
  let line = 0;
  for (const whole of withoutComments(label, source).split("\n")) {
    const tokens: Token[] = [];
    for (const part of whole.split(GOES_ON)) {
      line++;
      for (const { 0: text, index } of part.matchAll(TOKEN)) tokens.push({ text, label, line, column: index + 1 });
    }
    if (tokens.length > 0) yield tokens;
  }
}

interface Branch {
  readonly start: Token;
  isActive: boolean;
  /** Whether no later branch may be taken. */
  isSettled: boolean;
}

export function scan(label: string, source: string): Scanned {
  const scanned: Scanned = {
    tokens: [],
    defines: new Map(),
    includes: [],
    macroNames: new Set(),
    askedAfterInclude: [],
    hasHeaders: false,
  };
  const one: Token = { text: "1", label, line: 1, column: 1 };
  const macros = new Map<string, readonly Token[]>(PREDEFINED.map((name) => [name, [one]]));
  const branches: Branch[] = [];
  const isActive = (): boolean => branches.at(-1)?.isActive ?? true;
  let steps = 0;

  function expand(tokens: readonly Token[], into: Token[], within: readonly string[] = [], at?: Token): Token[] {
    for (const token of tokens) {
      const body = within.includes(token.text) ? undefined : macros.get(token.text);
      if (++steps > MAX_TOKENS || within.length > MAX_MACRO_DEPTH)
        throw problemAt(at ?? token, "With its macros expanded, the file is too large");
      if (body) expand(body, into, [...within, token.text], at ?? token);
      else into.push(at ? { ...at, text: token.text } : token);
    }
    return into;
  }

  function holds(directive: Token, rest: readonly Token[]): boolean {
    if (scanned.includes.length > 0)
      for (const token of rest) if (!macros.has(token.text)) scanned.askedAfterInclude.push(token);
    if (directive.text.endsWith("def")) return macros.has(rest[0]?.text ?? "") === (directive.text === "ifdef");
    const asked: Token[] = [];
    for (let index = 0; index < rest.length; index++) {
      const token = rest[index] as Token;
      const isWrapped = rest[index + 1]?.text === "(";
      if (token.text !== "defined") asked.push(token);
      else {
        asked.push({ ...token, text: macros.has(rest[index + (isWrapped ? 2 : 1)]?.text ?? "") ? "1" : "0" });
        index += isWrapped ? 3 : 1;
      }
    }
    return evaluate(expand(asked, []), directive, () => 0n) !== 0n;
  }

  function branch(directive: Token, rest: readonly Token[]): void {
    if (directive.text.startsWith("if")) branches.push({ start: directive, isActive: false, isSettled: !isActive() });
    const current = branches.at(-1);
    if (!current) throw problemAt(directive, `This #${directive.text} has no #if`);
    if (directive.text === "endif") return void branches.pop();
    current.isActive = !current.isSettled && (directive.text === "else" || holds(directive, rest));
    current.isSettled ||= current.isActive;
  }

  function obey(directive: Token, [first, ...rest]: readonly Token[]): void {
    if (directive.text === "define" && first) {
      const takesArguments = rest[0]?.text === "(" && rest[0].column === first.column + first.text.length;
      if (takesArguments) return;
      macros.set(first.text, rest);
      scanned.defines.set(first.text, { amount: rest });
      scanned.macroNames.add(first.text);
    } else if (directive.text === "undef") macros.delete(first?.text ?? "");
    else if (directive.text === "include" && first) {
      const path = [first, ...rest].map(({ text }) => text).join("");
      if (/\.x[">]$/.test(path)) scanned.includes.push({ ...first, text: path.slice(1, -1) });
      else scanned.hasHeaders = true;
    } else if (!/^(pragma|ident|line|\d+)$/.test(directive.text))
      throw problemAt(directive, `Stubwire cannot follow ${quote(`#${directive.text}`)}`);
  }

  function defineForC(name: string, amount: readonly Token[]): void {
    const textOf = (tokens: readonly Token[]): string => tokens.map(({ text }) => text).join(" ");
    const earlier = scanned.defines.get(name);
    const isAmbiguous = earlier && (earlier.isAmbiguous || textOf(earlier.amount) !== textOf(amount));
    scanned.defines.set(name, { amount, isAmbiguous });
  }

  for (const tokens of linesOf(label, source)) {
    const [first, second, third, name] = tokens;
    if (first?.text === "%") {
      const directive = second?.text === "#" ? third?.text : undefined;
      if (directive === "define" && name && isActive()) defineForC(name.text, tokens.slice(4));
      scanned.hasHeaders ||= directive === "include";
    } else if (first?.text !== "#") {
      if (isActive()) expand(tokens, scanned.tokens);
    } else if (second && /^(if|ifdef|ifndef|elif|else|endif)$/.test(second.text)) branch(second, tokens.slice(2));
    else if (second && isActive()) obey(second, tokens.slice(2));
  }
  const open = branches.at(-1);
  if (open) throw problemAt(open.start, `This #${open.start.text} has no #endif`);
  return scanned;
}
