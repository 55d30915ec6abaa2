"""After the roles: what a row is, and how runs nest in cultures and cultures in conditions."""
