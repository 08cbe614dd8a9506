"""From files in the inbox to run folders."""
