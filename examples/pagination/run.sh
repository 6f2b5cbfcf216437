#!/usr/bin/env bash
# Each page is a mock for its token. The mock with no conditions loses to them, so it gets only the bad tokens.
source "$(dirname "$0")/../common.sh"

expect '"next_page_token": "page-2"' call library.Books/List '{}'
expect '"next_page_token": "page-3"' call library.Books/List '{"page_token": "page-2"}'
expect '"next_page_token": ""' call library.Books/List '{"page_token": "page-3"}'

expect 'Unknown page token' call library.Books/List '{"page_token": "page-9"}'
