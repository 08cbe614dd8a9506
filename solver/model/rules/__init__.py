"""One module a kind of rule, each with its plain check. `rule` says what they share."""
