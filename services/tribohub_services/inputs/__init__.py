"""The inputs that several processes share."""
