#!/usr/bin/env bash
# One scenario ties three methods together: the order goes from start to paid to shipped.
source "$(dirname "$0")/../common.sh"

expect '"status": "NEW"' call shop.Orders/Get '{"id": 7}'
expect 'The order is not paid' call shop.Orders/Ship '{"id": 7}'
expect '"receipt": "receipt-7"' call shop.Orders/Pay '{"id": 7}'
expect '"status": "PAID"' call shop.Orders/Get '{"id": 7}'
expect '"carrier": "Post"' call shop.Orders/Ship '{"id": 7}'
expect '"status": "SHIPPED"' call shop.Orders/Get '{"id": 7}'

expect '"ok":true' verify '{"in_order": [{"method": "shop.Orders/Pay"}, {"method": "shop.Orders/Ship"}]}'

# Ready for the next test.
api -X POST "$W/reset"
expect '"status": "NEW"' call shop.Orders/Get '{"id": 7}'
