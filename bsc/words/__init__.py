"""Clauses, places, amounts and times as text. Every sentence about a stream is worded here."""
