const TOKEN =
  /\/\/[^\n]*|\/\*[\s\S]*?(?:\*\/|$)|"[^"\\\n]*(?:\\[^\n][^"\\\n]*)*"?|'[^'\\\n]*(?:\\[^\n][^'\\\n]*)*'?|[\w.]+|\S/g;

/** The words, strings and signs of `.proto` text, without its comments. At the end, the token is the empty text. */
export class Tokens {
  private readonly texts: string[] = [];
  private readonly starts: number[] = [];
  /** The index of the next token. */
  index = 0;

  constructor(source: string) {
    for (const { 0: text, index } of source.matchAll(TOKEN)) {
      if (text.startsWith("//") || text.startsWith("/*")) continue;
      this.texts.push(text);
      this.starts.push(index);
    }
  }

  /** The offset at which the next token starts. */
  get start(): number {
    return this.starts[this.index] ?? this.end;
  }

  /** The offset at which the last token that was taken ends. */
  get end(): number {
    return (this.starts[this.index - 1] ?? 0) + this.peek(-1).length;
  }

  peek(ahead = 0): string {
    return this.texts[this.index + ahead] ?? "";
  }

  take(): string {
    return this.index < this.texts.length ? (this.texts[this.index++] as string) : "";
  }

  takeIf(...texts: string[]): boolean {
    return texts.includes(this.peek()) && this.take() !== "";
  }

  /** A dotted name, which may have white space around its dots. Empty if there is none here. */
  takeName(): string {
    const isWord = (): boolean => /^[\w.]/.test(this.peek());
    let name = isWord() ? this.take() : "";
    while (isWord() && (this.peek(-1).endsWith(".") || this.peek().startsWith("."))) name += this.take();
    return name;
  }

  /** The content of a string, which may be written in several pieces. */
  takeString(): string {
    let content = "";
    while (/^["']/.test(this.peek())) content += this.take().slice(1, -1);
    return content.replaceAll("\\\\", "\\");
  }

  textSince(index: number): string {
    return this.texts.slice(index, this.index).join(" ");
  }
}
