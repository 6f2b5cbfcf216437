import type { JSX } from "preact";
import type { Failure, LoggedCall } from "../api/types.js";
import { stringifyJson } from "../json.js";
import { linkTo } from "../state/route.js";
import { Name } from "../ui/name.js";
import { Section } from "../ui/panel.js";

function AsText({ text }: { text: unknown }): JSX.Element | null {
  return text === undefined ? null : <i> as text, {stringifyJson(text)}</i>;
}

function FailureRow(failure: Failure): JSX.Element {
  const { path, operator, expected, actual, suggestion } = failure;
  // Other operators, such as `times`, are a key of the mock and say more than their path does.
  const isCondition = operator.startsWith("$");
  return (
    <tr>
      <th scope="row">
        <Name text={isCondition ? path || "the request" : `${operator} ${path === operator ? "" : path}`} />
      </th>
      <td class="expected">
        {isCondition && operator !== "$eq" && <i>{operator} </i>}
        {expected === undefined ? isCondition && <i>absent</i> : <Name text={stringifyJson(expected)} />}
        <AsText text={failure.expected_text} />
      </td>
      <td class="actual">
        {actual === undefined ? <i>{isCondition ? "absent" : "–"}</i> : <Name text={stringifyJson(actual)} />}
        <AsText text={failure.actual_text} />
        {suggestion && <i>, but the call has {suggestion}</i>}
      </td>
    </tr>
  );
}

export function NearMisses({ misses }: { misses: NonNullable<LoggedCall["near_misses"]> }): JSX.Element | null {
  if (misses.length === 0) return null;
  return (
    <Section title="Nearest mocks">
      {misses.map(({ mock_id, name, failures }) => (
        <table class="diff" key={mock_id}>
          <caption>
            <a href={linkTo("mocks", mock_id)}>{name ?? mock_id}</a>
          </caption>
          <thead>
            <tr>
              <th>Field</th>
              <th>Expected</th>
              <th>Actual</th>
            </tr>
          </thead>
          <tbody>
            {failures.map((failure, index) => (
              <FailureRow key={index} {...failure} />
            ))}
          </tbody>
        </table>
      ))}
    </Section>
  );
}
