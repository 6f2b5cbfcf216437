# Sourced by each recipe: posts its mocks.json to a new workspace, which is deleted at the end.
set -euo pipefail

api() { curl --silent --show-error --fail-with-body "$@"; }

workspaces=${STUBWIRE_HTTP_URL:-http://localhost:8080}/api/v1/workspaces
created=$(api -X POST "$workspaces")
id=$(sed -E 's/.*"workspace_id":"([^"]+)".*/\1/' <<<"$created")
endpoint=$(sed -E 's/.*"grpc_endpoint":"([^"]+)".*/\1/' <<<"$created")
W=$workspaces/$id
trap 'api -X DELETE "$W"' EXIT

# call METHOD REQUEST [GRPCURL_FLAG…]
call() { grpcurl -plaintext -H "workspace-id: $id" -d "$2" "${@:3}" "$endpoint" "$1"; }

# expect TEXT COMMAND…: runs the command, which may fail, and stops the recipe unless it prints the text.
expect() {
  local output
  output=$("${@:2}" 2>&1) || true
  if [[ $output != *"$1"* ]]; then
    printf 'FAILED: %s\nExpected %s, but got:\n%s\n' "${*:2}" "$1" "$output" >&2
    exit 1
  fi
  printf 'ok: %s\n    %s\n' "${*:2}" "$1"
}

verify() { api "$W/verify" -d "$1"; }

post_mocks() { api "$W/mocks" --data-binary "@$(dirname "$0")/mocks.json"; }
expect '"mocks":' post_mocks
