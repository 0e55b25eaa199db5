"""What a planner does with a plan. No Qt."""
