import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { getOwn } from "../../src/base/json.js";
import { messageOf } from "../api/client.js";
import type { FieldInfo, MethodDetails, TypeInfo } from "../api/types.js";
import { readableComment, shortType, typeLabel } from "../format.js";
import { useLoad } from "../state/hooks.js";
import { useWorkspace } from "../state/workspace.js";
import { Badge, Loading, Notice } from "../ui/feedback.js";
import { Icon } from "../ui/icon.js";
import { Name } from "../ui/name.js";

type Types = MethodDetails["types"];

function Comment({ text }: { text: string | undefined }): JSX.Element | null {
  return text ? (
    <p class="comment">
      <Name text={readableComment(text)} />
    </p>
  ) : null;
}

function Field({ field, types }: { field: FieldInfo; types: Types }): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  const type = getOwn(types, field.type);
  const heading = (
    <>
      <code>
        <Name text={field.name} />
      </code>
      <code class="type" title={field.type}>
        <Name text={typeLabel(field)} />
      </code>
      {field.required && <Badge tone="open">required</Badge>}
      {field.oneof && <Badge>oneof {field.oneof}</Badge>}
      {field.deprecated && <Badge tone="miss">deprecated</Badge>}
    </>
  );
  return (
    <li>
      {type ? (
        <button type="button" class="heading" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          <Icon name="chevron" />
          {heading}
        </button>
      ) : (
        <div class="heading">{heading}</div>
      )}
      <Comment text={field.comment} />
      {type && isOpen && <Members type={type} types={types} />}
    </li>
  );
}

function Members({ type: { fields, values }, types }: { type: TypeInfo; types: Types }): JSX.Element {
  return (
    <ul class="members">
      {fields?.length === 0 && <li class="comment">No fields</li>}
      {fields?.map((field) => (
        <Field key={field.name} field={field} types={types} />
      ))}
      {values?.map(({ name, number, comment }) => (
        <li key={name}>
          <div class="heading">
            <code class="t-string">
              <Name text={name} />
            </code>
            <code class="muted">{number}</code>
          </div>
          <Comment text={comment} />
        </li>
      ))}
    </ul>
  );
}

export function MethodDetailsView({ method }: { method: string }): JSX.Element {
  const { api } = useWorkspace();
  const { value: details, error } = useLoad(() => api.get<MethodDetails>(`/schemas/methods${method}`));
  if (!details) return error ? <Notice tone="error">{messageOf(error)}</Notice> : <Loading />;
  return (
    <div class="method-details">
      <Comment text={details.comment} />
      {details.routes.map((route) => (
        <p key={route} class="route">
          <Badge>REST</Badge>
          <code>
            <Name text={route} />
          </code>
        </p>
      ))}
      <div class="messages-apart">
        {(["request", "response"] as const).map((part) => (
          <div key={part}>
            <p class="part">
              <b>{part === "request" ? "Request" : "Response"}</b>{" "}
              <code class="muted" title={details[part].type}>
                <Name text={shortType(details[part].type)} />
              </code>
            </p>
            <Comment text={details[part].comment} />
            {getOwn(details.types, details[part].type) && <Members type={details[part]} types={details.types} />}
          </div>
        ))}
      </div>
    </div>
  );
}
