import { beforeAll, expect, test } from "vitest";
import { KNOWN_FAILURES } from "./conformance/known-failures.js";
import { conformanceModule } from "./conformance/paths.js";
import { runSuite } from "./conformance/run-suite.js";
import { readDocPage, tableUnder } from "./markdown.js";

let report;

beforeAll(async () => {
  report = await runSuite(KNOWN_FAILURES.flatMap(({ cases }) => cases));
});

test("the known failures fail, and every other case passes", () => {
  expect(report.surprises, report.stderr).toEqual([]);
  expect(report.code, report.stderr).toBe(0);
});

test("each known failure shows the symptom of one reason", () => {
  const reasonsFor = (failure) => KNOWN_FAILURES.filter(({ symptom }) => symptom.test(failure));

  expect(report.expectedFailures).toHaveLength(report.total - report.passed);
  expect(report.expectedFailures.filter((failure) => reasonsFor(failure).length !== 1)).toEqual([]);
});

test("calling.md has the figures of this run", () => {
  const page = readDocPage("reference/calling.md");
  const figure = (count) => count.toLocaleString("en-US");
  const countOf = (symptom) => report.expectedFailures.filter((failure) => symptom.test(failure)).length;

  expect(page).toContain(conformanceModule.version);
  expect(page).toContain(`${figure(report.passed)} of ${figure(report.total)} cases`);
  expect(tableUnder("Conformance", page)).toEqual(
    KNOWN_FAILURES.map(({ reason, symptom }) => [figure(countOf(symptom)), reason]),
  );
});
