// Installs the real clients into .cache/. Needs Go and Python 3; does next to nothing when they are there.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { repoRoot } from "../support/process.js";
import { goCommandsFolder, grpcurlFolder, grpcurlVersions, pythonEnvironments } from "./client-paths.js";
import { conformanceFolder, conformanceModule, conformanceRunner, conformanceSource } from "./conformance/paths.js";

function execute([command, ...args], { env, cwd } = {}) {
  try {
    execFileSync(command, args, { stdio: "inherit", env: { ...process.env, ...env }, cwd });
  } catch (error) {
    if (error.code === "ENOENT") throw new Error(`The interop clients need ${command} on the PATH`, { cause: error });
    throw error;
  }
}

function installGrpcurl(version) {
  const folder = grpcurlFolder(version);
  if (existsSync(join(folder, "grpcurl"))) return;
  console.log(`Installing grpcurl ${version}`);
  execute(["go", "install", `github.com/fullstorydev/grpcurl/cmd/grpcurl@${version}`], { env: { GOBIN: folder } });
}

function installConformance({ path, version }) {
  if (existsSync(conformanceRunner) && existsSync(conformanceSource)) return;
  console.log(`Installing ${path} ${version}`);
  execute(["go", "install", `${path}/cmd/connectconformance@${version}`], { env: { GOBIN: conformanceFolder } });
  const source = execFileSync("go", ["list", "-m", "-f", "{{.Dir}}", `${path}@${version}`], { encoding: "utf8" });
  // Cleaning Go's cache leaves a dangling link.
  rmSync(conformanceSource, { force: true });
  symlinkSync(source.trim(), conformanceSource);
}

const goModule = join(import.meta.dirname, "go");

/** Go's own cache decides what is out of date. */
function installGoCommands(pattern) {
  execute(["go", "install", "-buildvcs=false", pattern], { cwd: goModule, env: { GOBIN: goCommandsFolder } });
}

/** Writes go/internal/notespb with the real generators, which go.mod lists as its tools. */
function generateGateway() {
  installGoCommands("tool");
  const plugins = ["go", "go-grpc", "grpc-gateway"].flatMap((name) => [
    `--plugin=${join(goCommandsFolder, `protoc-gen-${name}`)}`,
    `--${name}_out=module=stubwire/interop:${goModule}`,
  ]);
  const roots = ["test/fixtures", "node_modules/protoc/include", "node_modules/google-proto-files"];
  execute(["node_modules/.bin/protoc", ...roots.map((root) => `-I${root}`), ...plugins, "notes.proto"], {
    cwd: repoRoot,
  });
}

function installPythonPackages({ folder, python, requirements: wanted }) {
  const installed = join(folder, "requirements.txt");
  if (existsSync(python) && existsSync(installed) && readFileSync(installed).equals(readFileSync(wanted))) return;
  console.log(`Installing the Python packages of ${relative(repoRoot, wanted)}`);
  execute(["python3", "-m", "venv", "--clear", folder]);
  execute([python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--requirement", wanted]);
  // Copied last, so that an interrupted install is made again.
  copyFileSync(wanted, installed);
}

for (const version of grpcurlVersions) installGrpcurl(version);
installConformance(conformanceModule);
generateGateway();
installGoCommands("./cmd/...");
for (const environment of Object.values(pythonEnvironments)) installPythonPackages(environment);
