import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { type MethodInfo, type SchemaInfo, streamsRequests, streamsResponses } from "../api/types.js";
import { plural, searchFor, shortType } from "../format.js";
import { prettyJson } from "../json.js";
import { draftMock, exampleMock } from "../mocks/drafts.js";
import { go, linkTo } from "../state/route.js";
import { useWorkspace } from "../state/workspace.js";
import { exampleForm } from "../try/call-form.js";
import { Button, Search } from "../ui/controls.js";
import { Badge, Empty } from "../ui/feedback.js";
import { Icon } from "../ui/icon.js";
import { Name } from "../ui/name.js";
import { MethodDetailsView } from "./method-details.js";
import { StandIn } from "./stand-in.js";

const SERVICES_AT_FIRST = 15;

/** The page can call, and describe, only these. */
const isGrpc = (method: string): boolean => method.startsWith("/");

function Method({ method, kind, request_type, response_type, emulated, not_emulated }: MethodInfo): JSX.Element {
  const workspace = useWorkspace();
  const [isOpen, setOpen] = useState(false);
  const name = method.split("/").at(-1) as string;
  const mockIt = async (): Promise<void> =>
    draftMock(workspace, prettyJson(await exampleMock(workspace, method, kind)));
  function tryIt(): void {
    workspace.trial.load(exampleForm(method, kind));
    go(linkTo("try"));
  }
  return (
    <li>
      <div class="method-line">
        <button
          type="button"
          class="heading grow"
          disabled={!isGrpc(method)}
          aria-expanded={isOpen}
          onClick={() => setOpen(!isOpen)}
        >
          {isGrpc(method) && <Icon name="chevron" />}
          <b>
            <Name text={name} />
          </b>{" "}
          <code class="signature">
            {streamsRequests(kind) && <i>stream </i>}
            <Name text={shortType(request_type)} /> → {streamsResponses(kind) && <i>stream </i>}
            <Name text={shortType(response_type)} />
          </code>
          {emulated && <Badge tone="ok">emulated</Badge>}
        </button>
        <Button icon="plus" look="quiet" label={`Mock ${name}`} onClick={mockIt}>
          Mock
        </Button>
        {isGrpc(method) && (
          <Button icon="try" look="quiet" label={`Try ${name}`} onClick={tryIt}>
            Try
          </Button>
        )}
      </div>
      {isOpen && not_emulated && <p class="comment method-details">Not emulated: {not_emulated}</p>}
      {isOpen && <MethodDetailsView method={method} />}
    </li>
  );
}

export function Services({ services, onChanged }: Pick<SchemaInfo, "services"> & { onChanged(): void }): JSX.Element {
  const [query, setQuery] = useState("");
  const [count, setCount] = useState(SERVICES_AT_FIRST);
  const isFound = searchFor(query);
  const found = services
    .map(({ name, methods }) => ({ name, methods: methods.filter(({ method }) => isFound(method.toLowerCase())) }))
    .filter(({ methods }) => methods.length > 0);
  return (
    <section class="card" aria-label="Services">
      <div class="bar">
        <Search label="Filter methods" value={query} onChange={setQuery} />
      </div>
      {found.length === 0 && (
        <Empty
          icon="search"
          title="No methods"
          text={query ? "None fits the filter." : "These files declare no service."}
        />
      )}
      {found.slice(0, count).map(({ name, methods }) => (
        <div key={name} class="service">
          <div class="service-head">
            <h2>
              <Name text={name} /> <small>{plural(methods.length, "method")}</small>
            </h2>
            {methods.every(({ method }) => isGrpc(method)) && <StandIn service={name} onChanged={onChanged} />}
          </div>
          <ul>
            {methods.map((method) => (
              <Method key={method.method} {...method} />
            ))}
          </ul>
        </div>
      ))}
      {found.length > count && (
        <footer class="bar">
          <Button onClick={() => setCount(count * 2)}>Show more of {plural(found.length, "service")}</Button>
        </footer>
      )}
    </section>
  );
}
