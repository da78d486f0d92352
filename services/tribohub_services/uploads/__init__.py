"""Users' files, kept in the database under the SHA-256 of their content."""
