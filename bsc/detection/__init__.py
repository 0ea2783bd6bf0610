"""The change score Φ, signals, thresholds and flags."""
