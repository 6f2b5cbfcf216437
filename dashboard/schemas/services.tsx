import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { type MethodInfo, type SchemaInfo, streamsRequests, streamsResponses } from "../api/types.js";
import { plural, searchFor } from "../format.js";
import { draftMock, mockOfMethod } from "../mocks/drafts.js";
import { go, linkTo } from "../state/route.js";
import { useWorkspace } from "../state/workspace.js";
import { emptyForm } from "../try/call-form.js";
import { Button, Search } from "../ui/controls.js";
import { Empty } from "../ui/feedback.js";

const SERVICES_AT_FIRST = 15;

function Method({ method, kind, request_type, response_type }: MethodInfo): JSX.Element {
  const { drafts, trial } = useWorkspace();
  const name = method.split("/").at(-1);
  function tryIt(): void {
    trial.load(emptyForm(method, kind));
    go(linkTo("try"));
  }
  return (
    <li>
      <div class="grow">
        <b>{name}</b>
        <code class="signature">
          {streamsRequests(kind) && <i>stream </i>}
          {request_type} → {streamsResponses(kind) && <i>stream </i>}
          {response_type}
        </code>
      </div>
      <Button
        icon="plus"
        look="quiet"
        label={`Mock ${name}`}
        onClick={() => draftMock(drafts, mockOfMethod(method, kind))}
      >
        Mock
      </Button>
      <Button icon="try" look="quiet" label={`Try ${name}`} onClick={tryIt}>
        Try
      </Button>
    </li>
  );
}

export function Services({ services }: Pick<SchemaInfo, "services">): JSX.Element {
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
        <details key={name} class="service" open>
          <summary>
            {name} <small>{plural(methods.length, "method")}</small>
          </summary>
          <ul class="lines">
            {methods.map((method) => (
              <Method key={method.method} {...method} />
            ))}
          </ul>
        </details>
      ))}
      {found.length > count && (
        <footer class="bar">
          <Button onClick={() => setCount(count * 2)}>Show more of {plural(found.length, "service")}</Button>
        </footer>
      )}
    </section>
  );
}
