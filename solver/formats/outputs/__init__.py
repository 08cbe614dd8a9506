"""What runs and checks write."""
