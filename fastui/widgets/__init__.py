"""The parts that the dashboard's views are made of."""
