"""The building code's rules, checked against the plan."""
