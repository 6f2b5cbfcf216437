import { test } from "vitest";
import { expectFirstAnswer } from "./readme.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();

// The README's two install commands need a clean clone, so the package suite runs those.
test("the README's three calls give the answer it shows", () => expectFirstAnswer(server));
