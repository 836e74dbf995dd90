-- Every role.
SELECT array_agg(oid), array_agg(rolname) FROM pg_roles
