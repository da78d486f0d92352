"""The commands that talk to a server through the client. Keep them quick to start."""
