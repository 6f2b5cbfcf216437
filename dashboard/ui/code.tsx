import type { ComponentChildren, JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { plural } from "../format.js";
import { prettyJson } from "../json.js";
import { Button, CopyButton } from "./controls.js";

/** Longer text stays plain, as each token is an element. */
const MAX_COLOURED_LENGTH = 20_000;
const PAGE_SIZE = 20;

// Good enough for JSON and for the snippets' languages alike.
const TOKENS =
  /(^(?:#|\/\/) .*)|("(?:[^"\\\n]|\\.)*"(?=:))|("(?:[^"\\\n]|\\.)*"|'[^'\n]*'|`[^`]*`)|((?<![\w./:-])(?:-?\d[\d.e+-]*|true|false|null|nil)(?![\w.:]))/gm;
const TOKEN_CLASSES = ["t-comment", "t-key", "t-string", "t-literal"];

export function colour(text: string): ComponentChildren {
  if (text.length > MAX_COLOURED_LENGTH) return text;
  const parts: ComponentChildren[] = [];
  let end = 0;
  for (const match of text.matchAll(TOKENS)) {
    const name = TOKEN_CLASSES[match.slice(1).findIndex(Boolean)];
    parts.push(text.slice(end, match.index), <span class={name}>{match[0]}</span>);
    end = match.index + match[0].length;
  }
  return [...parts, text.slice(end)];
}

export function Code({ what, text }: { what: string; text: string }): JSX.Element {
  const coloured = useMemo(() => colour(text), [text]);
  return (
    <div class="code">
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it may scroll sideways, which the keyboard must reach */}
      <pre tabIndex={0}>{coloured}</pre>
      <CopyButton what={what} text={text} />
    </div>
  );
}

/** The last of a stream's messages, which are the ones that change, and the button that shows earlier ones. */
export function useLatest<T>(messages: readonly T[]): { shown: T[]; first: number; more: ComponentChildren } {
  const [count, setCount] = useState(PAGE_SIZE);
  const first = Math.max(0, messages.length - count);
  const more = first > 0 && (
    <Button onClick={() => setCount(count + PAGE_SIZE)}>
      Show {plural(Math.min(first, PAGE_SIZE), "earlier message")}
    </Button>
  );
  return { shown: messages.slice(first), first, more };
}

export function Messages({ messages, offset = 0 }: { messages: readonly unknown[]; offset?: number }): JSX.Element {
  const { shown, first, more } = useLatest(messages);
  return (
    <div class="messages">
      {more}
      {shown.map((message, index) => (
        <div class="message" key={offset + first + index}>
          {messages.length > 1 && <span class="message-number">{offset + first + index + 1}</span>}
          <Code what="the message" text={prettyJson(message)} />
        </div>
      ))}
    </div>
  );
}
