// Where install-clients.js puts the clients, and where the tests find them.
import { join } from "node:path";
import { repoRoot } from "../support/process.js";

const cache = join(repoRoot, ".cache");

/** The current release first. v1.8.7 is the last that speaks only v1alpha reflection. */
export const grpcurlVersions = ["v1.9.3", "v1.8.7"];
export const grpcurlFolder = (version = grpcurlVersions[0]) => join(cache, `grpcurl-${version}`);
export const goCommandsFolder = join(cache, "go-clients");

function pythonEnvironment(name, requirements) {
  const folder = join(cache, name);
  return {
    folder,
    python: join(folder, "bin/python"),
    requirements: join(repoRoot, requirements),
  };
}

/** mmar-ptag and Google's clients pin other releases of grpcio and protobuf, so they get environments of their own. */
export const pythonEnvironments = {
  grpc: pythonEnvironment("python", "test/interop/python/requirements.txt"),
  ptag: pythonEnvironment("python-ptag", "test/interop/python/requirements-ptag.txt"),
  google: pythonEnvironment("python-google", "test/interop/python/requirements-google.txt"),
  onc: pythonEnvironment("python-onc", "test/interop/python/requirements-onc.txt"),
  lint: pythonEnvironment("python-lint", "sdks/python/requirements-dev.txt"),
};
export const { python } = pythonEnvironments.grpc;
