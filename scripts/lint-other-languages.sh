#!/usr/bin/env bash
# Lints all Python, Go and Java, and checks the kits' types. Needs test/interop/install-clients.js to have run.
set -euxo pipefail
cd "$(dirname "$0")/.."
python=$PWD/.cache/python-lint/bin

"$python/ruff" check
"$python/ruff" format --check
(cd sdks/python && "$python/mypy")

unformatted=$(git ls-files '*.go' | xargs gofmt -l)
test -z "$unformatted"
# The example go-test compiles only once its code is generated, and the kits' suite vets it then.
for module in sdks/go test/interop/go bench/load examples/etcd; do
  go -C "$module" vet ./...
done
go -C sdks/go run honnef.co/go/tools/cmd/staticcheck@v0.8.2 ./...

# The compiler runs with all its warnings as errors.
mvn --batch-mode --quiet --file sdks/java checkstyle:check test-compile
