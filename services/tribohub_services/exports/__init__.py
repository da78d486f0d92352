"""Results as files for people: spreadsheets and the calculation record."""
