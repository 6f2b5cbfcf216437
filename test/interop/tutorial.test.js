import { test } from "vitest";
import { sharedServer } from "./shared-server.js";
import { runTutorial } from "./tutorial.js";

const server = sharedServer();

test("the tutorial runs top to bottom in one workspace", () => runTutorial(server));
