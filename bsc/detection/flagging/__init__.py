"""From scores to alarms, unusual windows and incidents."""
