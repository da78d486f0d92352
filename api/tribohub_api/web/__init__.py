"""The pages for browsers. They call the same services as the API."""
