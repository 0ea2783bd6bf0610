"""An analyst's work on a stream, and the file that it is saved in."""
