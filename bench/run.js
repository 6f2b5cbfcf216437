// Runs each scenario against each of its peers, and compares them with the first. Linux only; needs h2load.
import { cpus } from "node:os";
import { coreIds } from "./cores.js";
import { connections, streams } from "./h2load.js";
import { measure } from "./measure.js";
import { report } from "./report.js";
import { unaryStruct } from "./scenarios/unary-struct.js";

const scenarios = [unaryStruct];

console.log(`Node ${process.version} on ${cpus()[0].model}`);
console.log(`Server on core ${coreIds.server}, h2load on core ${coreIds.load}`);
console.log(`${connections} connections × ${streams} streams, on loopback`);
for (const scenario of scenarios) {
  console.log(`\n${scenario.title}`);
  report(await measure(scenario));
}
