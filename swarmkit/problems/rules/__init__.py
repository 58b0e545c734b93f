"""What a point must satisfy before the function is called: linear constraints, repair and the precheck."""
