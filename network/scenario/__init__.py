"""The scenario format: its keys, what they mean, and how an older format becomes this one."""
