"""Jobs, run folders, the inbox, the queue and the workers."""
