"""The benchmarks behind docs/accuracy.md. Their tables are in README.md, in this folder."""
