"""The tables, the plan, the calendar, validation and the evaluator. No Qt, no solver, no pandas."""
