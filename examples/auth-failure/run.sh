#!/usr/bin/env bash
# The token picks the mock. An unknown token, or none, falls to the mock with no conditions.
source "$(dirname "$0")/../common.sh"

expect 'Code: Unauthenticated' call bank.Accounts/Get '{}'
expect 'TOKEN_EXPIRED' call bank.Accounts/Get '{}' -H 'authorization: Bearer expired'
expect 'Code: PermissionDenied' call bank.Accounts/Get '{}' -H 'authorization: Bearer guest'
expect '"balance": 250' call bank.Accounts/Get '{}' -H 'authorization: Bearer owner'
