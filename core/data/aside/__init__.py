"""Tables that the user gives beside the claims."""
