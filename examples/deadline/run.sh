#!/usr/bin/env bash
# A report takes three seconds, and the largest never finishes. -max-time is the deadline, in seconds.
source "$(dirname "$0")/../common.sh"

expect 'Code: DeadlineExceeded' call reports.Reports/Build '{"range": "week"}' -max-time 2
expect '"pages": 12' call reports.Reports/Build '{"range": "week"}' -max-time 30
expect 'Code: DeadlineExceeded' call reports.Reports/Build '{"range": "all"}' -max-time 2
