"""profile-contact beside the open solvers, and how it grows."""
