"""Running tasks in processes that can be killed, here or on a cluster."""
