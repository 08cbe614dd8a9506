"""What the dashboard reads and computes. All that is slow runs in a helper process."""
