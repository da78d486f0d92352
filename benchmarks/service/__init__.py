"""The server under load. Everything runs on loopback, in processes started here."""
