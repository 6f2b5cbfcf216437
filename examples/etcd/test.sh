#!/usr/bin/env bash
# Runs the Go test beside Stubwire. The .proto files come from etcd's Go module. STUBWIRE is the command to use.
set -euo pipefail
cd "$(dirname "$0")"

go mod download
protos=$(go list -m -f '{{.Dir}}' go.etcd.io/etcd/api/v3)
"${STUBWIRE:-stubwire}" run --strict --proto "$protos" --mocks mocks.yaml -- go test -count=1 ./...
