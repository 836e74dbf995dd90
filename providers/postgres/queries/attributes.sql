-- The roles that are anything but a plain login. The bits are those of the Go type Attributes.
SELECT oid,
       rolsuper::int | (rolcreatedb::int << 1) | (rolcreaterole::int << 2) | (rolreplication::int << 3)
         | (rolbypassrls::int << 4) | (rolcanlogin::int << 5) | ((NOT rolinherit)::int << 6),
       nullif(rolconnlimit, -1),
       CASE WHEN rolvaliduntil < '0001-01-01 UTC' THEN '-infinity'
            WHEN rolvaliduntil < '10000-01-01 UTC'
            THEN to_char(rolvaliduntil AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"') END
FROM pg_roles
WHERE rolsuper OR rolcreatedb OR rolcreaterole OR rolreplication OR rolbypassrls OR NOT rolcanlogin OR NOT rolinherit
   OR rolconnlimit <> -1 OR rolvaliduntil IS NOT NULL
