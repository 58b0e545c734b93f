"""From logged runs to tables, statistics and plots."""
