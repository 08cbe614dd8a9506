"""The command line and the dashboard. The library is the package `solver`."""
