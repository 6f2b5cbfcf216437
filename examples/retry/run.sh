#!/usr/bin/env bash
# The outage outranks the answer until it is used up. A client with a retry policy would see only the answer.
source "$(dirname "$0")/../common.sh"

expect 'Code: Unavailable' call shop.Stock/Check '{"sku": "tea"}'
expect 'Code: Unavailable' call shop.Stock/Check '{"sku": "tea"}'
expect '"count": 3' call shop.Stock/Check '{"sku": "tea"}'

expect '"ok":true' verify '{"method": "shop.Stock/Check", "match_conditions": {"sku": "tea"}, "count": {"exactly": 3}}'
