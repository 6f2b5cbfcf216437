import { type CompletionSource, startCompletion } from "@codemirror/autocomplete";
import type { EditorView } from "@codemirror/view";
import type { MethodDetails, MethodInfo } from "../api/types.js";
import { KIND_LABELS, readableComment } from "../format.js";
import { messageSlot } from "./message-slots.js";
import { type JsonSchema, mockSlot } from "./mock-slots.js";
import { positionAt } from "./position.js";
import { listOf, OBJECT, type Slot } from "./slot.js";
import { documentAround, type Offer, offersAt } from "./suggest.js";

/** What a text is: a mock, or one of a method's messages, or a list of them. */
export type Subject =
  "mock" | { readonly method: string; readonly part: "request" | "response"; readonly isList?: boolean };

/** What the server knows. None rejects: without an answer, there is just less to offer. */
export interface Vocabulary {
  mockSchema(): Promise<JsonSchema | undefined>;
  methods(): Promise<readonly MethodInfo[]>;
  details(method: string): Promise<MethodDetails | undefined>;
}

async function rootSlot(subject: Subject, document: unknown, vocabulary: Vocabulary): Promise<Slot> {
  const method = subject === "mock" ? (document as { method?: unknown } | undefined)?.method : subject.method;
  const details = typeof method === "string" ? await vocabulary.details(method) : undefined;
  const slotOf = (part: "request" | "response"): Slot =>
    details ? messageSlot(details[part].type, details.types) : OBJECT;
  if (subject !== "mock") return subject.isList ? listOf(slotOf(subject.part)) : slotOf(subject.part);
  const [schema = {}, methods] = await Promise.all([vocabulary.mockSchema(), vocabulary.methods()]);
  const names = methods.map(({ method: name, kind }) => ({ name, detail: KIND_LABELS[kind].toLowerCase() }));
  return mockSlot(schema, names, slotOf("request"), slotOf("response"));
}

/** The word may have grown since the offer was made, so its place is found anew. */
function accept(view: EditorView, { insert: [before, after], goesOn }: Offer): void {
  const position = positionAt(view.state.doc.toString(), view.state.selection.main.head);
  if (!position) return;
  const { from, to, commaAt } = position;
  const comma = commaAt === undefined ? [] : [{ from: commaAt, insert: "," }];
  view.dispatch({
    changes: [...comma, { from, to, insert: before + after }],
    selection: { anchor: from + comma.length + before.length },
    scrollIntoView: true,
    userEvent: "input.complete",
  });
  if (goesOn) startCompletion(view);
}

export function completionOf(subjectNow: () => Subject | undefined, vocabulary: Vocabulary): CompletionSource {
  return async ({ state, pos, explicit }) => {
    const [text, subject] = [state.doc.toString(), subjectNow()];
    const position = positionAt(text, pos);
    if (!subject || !position || (position.from === pos && !explicit)) return null;
    const offers = offersAt(text, pos, await rootSlot(subject, documentAround(text, position), vocabulary));
    return {
      from: position.from + Number(position.from < pos && text[position.from] === '"'),
      validFor: /^[\w$@./]*$/,
      options: offers.map((offer, index) => ({
        label: offer.name,
        detail: offer.detail,
        info: offer.info && readableComment(offer.info),
        // In the order of their declaration.
        sortText: String(index).padStart(6, "0"),
        apply: (view) => accept(view, offer),
      })),
    };
  };
}
