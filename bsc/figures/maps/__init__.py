"""A finding's nodes and changed links in place, over an outline that needs no network."""
