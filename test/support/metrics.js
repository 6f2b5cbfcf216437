import assert from "node:assert/strict";
import { bodyOf } from "./api.js";

const LABEL = String.raw`[a-z_]+="[^"\\\n]*"`;
const SAMPLE = new RegExp(String.raw`^(([a-z_]+)(?:\{${LABEL}(?:,${LABEL})*\})?) (\d+(?:\.\d+)?(?:e[-+]\d+)?)$`);

/** A server's metrics, by name and labels. Throws unless they are in Prometheus's text format. */
export async function metricsOf(server) {
  const response = await server.get("/metrics");
  bodyOf(response);
  assert.ok(response.text.endsWith("\n"), "The last line has no end");
  const samples = {};
  let names = [];
  for (const line of response.text.trimEnd().split("\n")) {
    const [, family, type] = /^# TYPE ([a-z_]+) (counter|gauge|histogram)$/.exec(line) ?? [];
    if (family) names = type === "histogram" ? ["bucket", "sum", "count"].map((end) => `${family}_${end}`) : [family];
    if (family || /^# HELP [a-z_]+ \S/.test(line)) continue;
    const [, series, name, value] = SAMPLE.exec(line) ?? assert.fail(`Not a sample: ${line}`);
    assert.ok(names.includes(name), `Outside its family: ${line}`);
    assert.ok(!(series in samples), `Repeated: ${line}`);
    samples[series] = Number(value);
  }
  return samples;
}
