"""The kinds of rule, each in a module with its check. `rule` defines their common interface."""
