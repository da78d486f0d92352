"""The commands of whoever runs a server. They work on its database, running or not."""
