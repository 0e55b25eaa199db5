"""What a worker sends, each with one value."""

READY = "ready"
PLAN = "plan"
BOUND = "bound"
REJECTED = "rejected"
NOTICE = "notice"
FAILED = "failed"
DONE = "done"
RETURNED = "returned"  # this and the next answer a `Call`
RAISED = "raised"
