-- The outbox from which Tidings publishes what this database commits. It needs PostgreSQL 15 or later, and no
-- superuser or extension. It touches only the schema tidings_outbox, and its owner can run it again.
-- Migration tools take a question mark, or a colon before a word, for a parameter, so this text has neither.

DO $$
BEGIN
  -- IF NOT EXISTS would ask for the right to create schemas even where this one is there.
  IF to_regnamespace('tidings_outbox') IS NULL THEN CREATE SCHEMA tidings_outbox; END IF;
END $$;

-- Tidings reads the committed items in the order of their ids, and deletes them once they are published.
CREATE TABLE IF NOT EXISTS tidings_outbox.items (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  kind text NOT NULL,
  payload text NOT NULL,
  actor text DEFAULT nullif(current_setting('tidings.actor', true), ''),
  transaction_id xid8 NOT NULL DEFAULT pg_current_xact_id(),
  created_at timestamptz NOT NULL DEFAULT clock_timestamp()
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 10000, vacuum_truncate = false);

DO $$
BEGIN
  -- Altering the table would make the application's writes wait, so that is done only once.
  PERFORM FROM pg_attribute WHERE attrelid = 'tidings_outbox.items'::regclass AND attname = 'tenant';
  IF NOT FOUND THEN
    ALTER TABLE tidings_outbox.items ADD tenant text;
    ALTER TABLE tidings_outbox.items ALTER tenant SET DEFAULT nullif(current_setting('tidings.tenant', true), '');
  END IF;
END $$;

-- Some hosts turn row-level security on for every table. That must not fail the application's writes.
DO $$
BEGIN
  PERFORM FROM pg_policy WHERE polrelid = 'tidings_outbox.items'::regclass AND polname = 'writers';
  IF NOT FOUND THEN CREATE POLICY writers ON tidings_outbox.items FOR INSERT WITH CHECK (true); END IF;
END $$;

-- Publishes a list of operations as one save, if the transaction commits. The tenant goes before tidings.tenant.
CREATE OR REPLACE FUNCTION tidings_outbox.publish(operations jsonb, tenant text DEFAULT NULL) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET row_security = on AS $$
BEGIN
  INSERT INTO tidings_outbox.items (kind, payload, tenant) VALUES ('operations', coalesce(operations::text, 'null'),
    coalesce(tenant, nullif(current_setting('tidings.tenant', true), '')));
END $$;

-- Each of the following makes a table publish its rows. Called again, it replaces that capture and makes Tidings equal
-- to the table. The manual's page on capturing tables describes the arguments.

-- Each row is an object.
CREATE OR REPLACE FUNCTION tidings_outbox.capture(
  table_name regclass, type text, id text DEFAULT 'id', columns text[] DEFAULT '{}', readers text[] DEFAULT NULL,
  parent_type text DEFAULT NULL, parent_id text DEFAULT NULL, everyone boolean DEFAULT false,
  tenant text DEFAULT NULL, only_if text DEFAULT NULL, actor text DEFAULT NULL
) RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  IF (parent_type IS NULL) <> (parent_id IS NULL) THEN RAISE 'parent_type and parent_id go together.'; END IF;
  IF everyone AND readers IS NOT NULL THEN RAISE 'Give readers or everyone => true, not both.'; END IF;
  IF everyone IS NOT TRUE AND readers IS NULL AND parent_id IS NULL THEN
    RAISE 'Every subscriber could read the rows of %. Give readers, a parent to inherit them from, or everyone => true.',
      table_name;
  END IF;
  PERFORM tidings_outbox.install(table_name, jsonb_build_object('kind', 'row', 'type', coalesce(type, ''),
    'everyone', everyone, 'inherits', readers IS NULL AND everyone IS NOT TRUE, 'parentType', parent_type,
    'values', tidings_outbox.parse_values(table_name, 'parent', ARRAY[parent_id])
      || tidings_outbox.parse_values(table_name, 'reader', readers) || tidings_outbox.parse_values(table_name, 'field', columns)),
    id, tenant, only_if, actor);
END $$;

-- Each row is a part of an object: a value in each of its lists, and more readers.
CREATE OR REPLACE FUNCTION tidings_outbox.capture_links(
  table_name regclass, type text, id text DEFAULT NULL, lists text[] DEFAULT '{}', readers text[] DEFAULT '{}',
  tenant text DEFAULT NULL, only_if text DEFAULT NULL, actor text DEFAULT NULL
) RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  IF cardinality(lists || readers) > 0 IS NOT TRUE THEN
    RAISE 'Give lists or readers, as in lists => ARRAY[''person_id as approvers''].';
  END IF;
  PERFORM tidings_outbox.install(table_name, jsonb_build_object('kind', 'link', 'type', coalesce(type, ''),
    'values', tidings_outbox.parse_values(table_name, 'reader', readers) || tidings_outbox.parse_values(table_name, 'field', lists)),
    id, tenant, only_if, actor);
END $$;

-- Each new row is an event on an object. With a key, an update amends the event and a delete withdraws it.
CREATE OR REPLACE FUNCTION tidings_outbox.capture_events(
  table_name regclass, type text, event text, id text DEFAULT NULL, key text DEFAULT NULL, data text[] DEFAULT '{}',
  tenant text DEFAULT NULL, only_if text DEFAULT NULL, actor text DEFAULT NULL
) RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  IF coalesce(event, '') = '' THEN RAISE 'Give the name of the event, such as ''Commented''.'; END IF;
  PERFORM tidings_outbox.install(table_name, jsonb_build_object('kind', 'event', 'type', coalesce(type, ''), 'event', event,
    'values', tidings_outbox.parse_values(table_name, 'key', ARRAY[key]) || tidings_outbox.parse_values(table_name, 'field', data)),
    id, tenant, only_if, actor);
END $$;

-- Each row is a user. A deleted row deactivates its user.
CREATE OR REPLACE FUNCTION tidings_outbox.capture_users(
  table_name regclass, id text DEFAULT 'id', email text DEFAULT NULL, name text DEFAULT NULL, locale text DEFAULT NULL,
  time_zone text DEFAULT NULL, only_if text DEFAULT NULL, prefix text DEFAULT NULL
) RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  IF prefix ~ '[{}]' THEN RAISE 'A prefix is plain text, such as ''customer-''.'; END IF;
  PERFORM tidings_outbox.install(table_name, jsonb_build_object('kind', 'user', 'prefix', nullif(prefix, ''),
    'values', tidings_outbox.parse_values(table_name, 'field',
      ARRAY[email || ' as email', name || ' as name', locale || ' as locale', time_zone || ' as timeZone'])),
    CASE WHEN prefix <> '' THEN prefix || CASE WHEN id ~ '[{}]' THEN id ELSE '{' || id || '}' END ELSE id END, NULL, only_if, NULL);
END $$;

-- Each row is a tenant. A deleted row deactivates its tenant.
CREATE OR REPLACE FUNCTION tidings_outbox.capture_tenants(
  table_name regclass, id text DEFAULT 'id', name text DEFAULT NULL, only_if text DEFAULT NULL
) RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  PERFORM tidings_outbox.install(table_name, jsonb_build_object('kind', 'tenant',
    'values', tidings_outbox.parse_values(table_name, 'field', ARRAY[name || ' as name'])), id, NULL, only_if, NULL);
END $$;

-- Each row makes a user a member of a tenant, and may give them groups there.
CREATE OR REPLACE FUNCTION tidings_outbox.capture_members(
  table_name regclass, tenant text DEFAULT NULL, user_id text DEFAULT 'user_id', groups text[] DEFAULT '{}', only_if text DEFAULT NULL
) RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  IF tenant IS NULL THEN RAISE 'Give the tenant, as in tenant => ''org_id''. Without tenants, call capture_groups.'; END IF;
  PERFORM tidings_outbox.install(table_name, jsonb_build_object('kind', 'member', 'joins', true,
    'values', tidings_outbox.parse_values(table_name, 'group', groups)), user_id, tenant, only_if, NULL);
END $$;

-- Each row gives a user groups, and makes nobody a member.
CREATE OR REPLACE FUNCTION tidings_outbox.capture_groups(
  table_name regclass, tenant text DEFAULT NULL, user_id text DEFAULT 'user_id', groups text[] DEFAULT '{}', only_if text DEFAULT NULL
) RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  IF cardinality(groups) > 0 IS NOT TRUE THEN RAISE 'Give groups, as in groups => ARRAY[''team-{team_id}''].'; END IF;
  PERFORM tidings_outbox.install(table_name, jsonb_build_object('kind', 'member',
    'values', tidings_outbox.parse_values(table_name, 'group', groups)), user_id, tenant, only_if, NULL);
END $$;

-- Ends the captures of a table. Its objects, users, tenants and members stay. The readers and groups that its rows gave
-- are taken away, since nothing else could do that afterwards.
CREATE OR REPLACE FUNCTION tidings_outbox.uncapture(table_name regclass) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  known record;
BEGIN
  FOR known IN SELECT * FROM tidings_outbox.list_captures() WHERE rel = table_name LOOP
    PERFORM tidings_outbox.drop_followers(known.recorder);
    EXECUTE format('DROP FUNCTION tidings_outbox.%I CASCADE', known.recorder);
    IF known.spec->>'kind' IN ('link', 'member') THEN
      PERFORM tidings_outbox.begin_load(known.spec, '{"isWhole": true, "isRepeat": true, "isLast": true}');
    END IF;
  END LOOP;
END $$;

-- The rest is internal, but for the view "captures".
--
-- A capture is described by a "spec". Its "values" are what it reads of a row, each with the "part" that it plays, its
-- "columns", and for a template the "texts" around them. Its "path" has the foreign keys that lead to the column
-- "tenant". From the spec, trigger functions are written for the table. Written-out SQL is quick, and never touches a
-- column that was not listed. In a piece of SQL, "%1$s" stands for a row.

-- The captured tables. The first line of a trigger function holds its spec, so that any role can read it.
CREATE OR REPLACE FUNCTION tidings_outbox.list_captures()
RETURNS TABLE (rel regclass, trigger_name text, recorder text, spec jsonb)
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT tgrelid::regclass, tgname::text, proname::text, substr(nullif(split_part(prosrc, chr(10), 1), ''), 4)::jsonb
  FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid
  WHERE starts_with(tgname, 'tidings_capture') AND tgtype & 1 = 1 AND tgparentid = 0
$$;

-- Reading the arguments.

CREATE OR REPLACE FUNCTION tidings_outbox.find_column(rel regclass, given text) RETURNS text
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  names text[] := ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = rel AND attnum > 0 AND NOT attisdropped ORDER BY attnum);
  spelling text;
BEGIN
  FOREACH spelling IN ARRAY ARRAY[given, btrim(btrim(given), '"'), lower(btrim(given))] LOOP
    IF spelling = ANY (names) THEN RETURN spelling; END IF;
  END LOOP;
  RAISE undefined_column USING MESSAGE = format('%s has no column "%s". It has: %s.', rel, given, array_to_string(names, ', '));
END $$;

CREATE OR REPLACE FUNCTION tidings_outbox.name_columns(rel regclass, numbers smallint[]) RETURNS text[]
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT ARRAY(SELECT attname::text FROM unnest(numbers) WITH ORDINALITY listed (number, place)
    LEFT JOIN pg_attribute ON attrelid = rel AND attnum = number ORDER BY place)
$$;

-- Each text is a column, or a template with columns in braces. A reader or a group without braces is itself.
CREATE OR REPLACE FUNCTION tidings_outbox.parse_values(rel regclass, part text, texts text[]) RETURNS jsonb
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  parsed jsonb := '[]';
  given text;
  naming text[];
  columns text[];
  around text[];
BEGIN
  FOREACH given IN ARRAY array_remove(coalesce(texts, '{}'), NULL) LOOP
    naming := CASE part WHEN 'field' THEN regexp_match(given, '^(.*[^ ]) +as +"{0,1}([^"]+)"{0,1}$', 'i') END;
    given := coalesce(naming[1], given);
    around := CASE WHEN part IN ('reader', 'group') OR given ~ '[{}]' THEN regexp_split_to_array(given, '[{][^{}]+[}]') END;
    IF part = 'reader' AND given !~ '^(user|group):.' THEN
      RAISE 'The reader "%" must be user:<id> or group:<name>, as in ''user:{owner_id}''.', given;
    END IF;
    IF given = '' OR array_to_string(around, '') ~ '[{}]' THEN
      RAISE '"%" is no template. Put each column in braces, as in ''{project_id}-{number}''.', given;
    END IF;
    columns := CASE WHEN around IS NULL THEN ARRAY[tidings_outbox.find_column(rel, given)]
      ELSE ARRAY(SELECT tidings_outbox.find_column(rel, hit[1]) FROM regexp_matches(given, '[{]([^{}]+)[}]', 'g') hit) END;
    IF EXISTS (SELECT FROM unnest(around[2 : cardinality(columns)]) separator WHERE separator !~ '[^0-9]') THEN
      RAISE 'Different rows could fill in "%" alike. Put a sign between its columns, as in ''{project_id}-{number}''.', given;
    END IF;
    IF part = 'field' THEN
      IF naming IS NULL AND around IS NOT NULL THEN RAISE 'Give "%" a name, as in ''% as name''.', given, given; END IF;
      naming[2] := coalesce(naming[2], columns[1]);
      IF parsed @> jsonb_build_array(jsonb_build_object('name', naming[2])) THEN RAISE 'The call gives "%" twice.', naming[2]; END IF;
    END IF;
    parsed := parsed || jsonb_build_object('part', part, 'name', naming[2], 'columns', columns, 'texts', around, 'references', (
      SELECT jsonb_build_object('table', confrelid::regclass::text, 'column', (tidings_outbox.name_columns(confrelid, confkey))[place])
      FROM pg_constraint, array_position(tidings_outbox.name_columns(rel, conkey), columns[1]) place
      WHERE conrelid = rel AND contype = 'f' AND cardinality(columns) = 1 AND place > 0
      ORDER BY cardinality(conkey), conparentid, oid LIMIT 1));
  END LOOP;
  RETURN parsed;
END $$;

-- A column, or a path to one through foreign keys. In a step's "joins", "%1$s" is the row that refers to "%2$s".
CREATE OR REPLACE FUNCTION tidings_outbox.parse_path(rel regclass, given text) RETURNS jsonb
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  names constant text[] := string_to_array(given, '.');
  path jsonb := '[]';
  link record;
BEGIN
  FOR step IN 1 .. cardinality(names) - 1 LOOP
    SELECT confrelid::regclass AS target, columns, keys, conpfeqop INTO link
    FROM pg_constraint, tidings_outbox.name_columns(rel, conkey) columns, tidings_outbox.name_columns(confrelid, confkey) keys
    WHERE conrelid = rel AND contype = 'f' AND tidings_outbox.find_column(rel, names[step]) = ANY (columns)
    ORDER BY EXISTS (SELECT FROM pg_attribute WHERE attrelid = confrelid AND lower(attname) = lower(btrim(names[step + 1], '"'))) DESC,
      cardinality(conkey), conparentid, pg_constraint.oid LIMIT 1;
    IF NOT FOUND THEN
      RAISE 'The path "%" stops at "%" of %, which has no foreign key. Add one, or name a column that holds the tenant.',
        given, tidings_outbox.find_column(rel, names[step]), rel;
    END IF;
    IF row_security_active(link.target) THEN
      RAISE 'Row-level security hides rows of % from this role. Name a column that holds the tenant, or call this as a role that sees all rows.',
        link.target;
    END IF;
    path := path || jsonb_build_object('table', link.target::text, 'columns', link.columns, 'keys', link.keys, 'joins', (
      SELECT string_agg(format('%%2$s.%s OPERATOR(%s.%s) %%1$s.%s', replace(quote_ident(key_name), '%', '%%'),
        oprnamespace::regnamespace, oprname, replace(quote_ident(column_name), '%', '%%')), ' AND ')
      FROM unnest(link.keys, link.columns, link.conpfeqop) pair (key_name, column_name, equality) JOIN pg_operator ON oid = equality));
    rel := link.target;
  END LOOP;
  RETURN jsonb_build_object('path', path, 'tenant', tidings_outbox.find_column(rel, coalesce(names[cardinality(names)], '')));
END $$;

-- PostgreSQL itself judges the condition, as that of an index, and writes it out with each name in full, as that of a view.
CREATE OR REPLACE FUNCTION tidings_outbox.parse_condition(rel regclass, given text) RETURNS jsonb
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET client_min_messages = warning AS $$
DECLARE
  parsed jsonb;
BEGIN
  EXECUTE format('CREATE TABLE tidings_outbox.tidings_row (LIKE %s)', rel);
  PERFORM set_config('search_path', format('pg_catalog, %s, public, pg_temp', relnamespace::regnamespace), true) FROM pg_class WHERE oid = rel;
  EXECUTE format(E'CREATE INDEX ON tidings_outbox.tidings_row ((1)) WHERE (%s\n)', given);
  EXECUTE format(E'CREATE VIEW tidings_outbox.probe AS SELECT (%s\n) IS TRUE AS holds FROM tidings_outbox.tidings_row, (SELECT) other', given);
  SET LOCAL search_path = pg_catalog, pg_temp;
  SELECT jsonb_build_object('part', 'if', 'columns', array_remove(array_agg(DISTINCT attname), NULL), 'sql', replace(replace(
    substring(pg_get_viewdef('tidings_outbox.probe'::text::regclass) FROM 'SELECT (.*) AS holds'), '%', '%%'), 'tidings_row.', '%1$s.'))
  INTO parsed FROM pg_depend LEFT JOIN pg_attribute ON attrelid = refobjid AND attnum = refobjsubid
  WHERE refobjid = 'tidings_outbox.tidings_row'::text::regclass;
  DROP TABLE tidings_outbox.tidings_row CASCADE;
  RETURN parsed;
EXCEPTION WHEN OTHERS THEN
  RAISE 'only_if => % cannot be used: %. Write a condition on the columns of % with immutable functions, as in ''deleted_at IS NULL''.',
    quote_literal(given), replace(SQLERRM, 'index predicate', 'only_if'), rel;
END $$;

-- Checking a spec.

CREATE OR REPLACE FUNCTION tidings_outbox.list_keys(rel regclass) RETURNS SETOF text[]
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT tidings_outbox.name_columns(rel, (indkey::smallint[])[0 : indnkeyatts - 1]) FROM pg_index
  WHERE indrelid = rel AND indisunique AND indisvalid AND indpred IS NULL AND 0 <> ALL (indkey::smallint[])
  ORDER BY indisprimary DESC, indexrelid
$$;

CREATE OR REPLACE FUNCTION tidings_outbox.list_columns(spec jsonb, VARIADIC parts text[]) RETURNS text[]
LANGUAGE sql IMMUTABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT ARRAY(SELECT DISTINCT name FROM jsonb_array_elements(spec->'values') given, jsonb_array_elements_text(given->'columns') name
    WHERE given->>'part' = ANY (parts) ORDER BY 1)
$$;

-- Refuses an id or a key that two rows of a tenant could share. A partitioned table's unique index must hold the partition key.
CREATE OR REPLACE FUNCTION tidings_outbox.check_id(rel regclass, spec jsonb) RETURNS void
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  own constant text[] := tidings_outbox.list_columns(spec, 'id', 'key');
  allowed constant text[] := own || CASE WHEN spec->'path' = '[]' THEN ARRAY[spec->>'tenant'] END;
  partition_key constant text[] := ARRAY(
    SELECT attname FROM pg_partition_tree(rel) JOIN pg_partitioned_table ON partrelid = relid
      JOIN pg_attribute ON attrelid = relid AND attnum = ANY (partattrs));
  is_alone boolean;
BEGIN
  SELECT bool_or(covered <@ allowed) INTO is_alone FROM tidings_outbox.list_keys(rel) covered WHERE covered <@ (allowed || partition_key);
  IF is_alone IS NULL THEN
    RAISE 'Two rows of % could have the same %, since no unique index covers just "%". Add such an index, or name other columns, as in ''{project_id}-{number}''.',
      rel, CASE spec->>'kind' WHEN 'event' THEN 'key' ELSE 'id' END, array_to_string(own, '", "');
  ELSIF NOT is_alone THEN
    RAISE WARNING 'The column "%" of % is unique only with the partition key. Keeping ids unique is up to the application.',
      array_to_string(own, '", "'), rel;
  END IF;
END $$;

-- The values that tell apart the rows which are about one object or user: the table's key, or else what the rows give.
CREATE OR REPLACE FUNCTION tidings_outbox.identify_rows(rel regclass, spec jsonb) RETURNS jsonb
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT CASE
    WHEN row_key IS NOT NULL THEN jsonb_build_array(jsonb_build_object('part', 'row', 'columns', row_key))
    WHEN spec->>'kind' = 'event' THEN '[{"part": "row", "sql": "to_json(gen_random_uuid())"}]'
    ELSE jsonb_build_array(jsonb_build_object('part', 'row', 'columns', given), jsonb_build_object('part', 'twins', 'columns', given, 'sql', (
      SELECT format('SELECT count(*) FROM %s twin WHERE %s', replace(rel::text, '%', '%%'), string_agg(format(
        CASE WHEN name = ANY (tidings_outbox.list_columns(spec, 'id')) THEN 'twin.%1$s = %%1$s.%1$s'
          ELSE 'twin.%1$s::text IS NOT DISTINCT FROM %%1$s.%1$s::text' END, replace(quote_ident(name), '%', '%%')), ' AND '))
      FROM unnest(given) name))) END
  FROM (SELECT (SELECT * FROM tidings_outbox.list_keys(rel) LIMIT 1) AS row_key,
    tidings_outbox.list_columns(spec, 'id', 'reader', 'group', 'field', 'via', 'if') AS given) columns
$$;

-- Refuses what would mix a table up with one that is captured already.
CREATE OR REPLACE FUNCTION tidings_outbox.check_others(rel regclass, spec jsonb) RETURNS void
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  other record;
  given jsonb;
BEGIN
  FOR other IN SELECT * FROM tidings_outbox.list_captures() known WHERE known.rel <> check_others.rel LOOP
    IF other.spec->'kind' = spec->'kind' AND spec->>'kind' IN ('row', 'user', 'tenant')
      AND concat(other.spec->>'type', other.spec->>'prefix') = concat(spec->>'type', spec->>'prefix')
    THEN
      RAISE '% already come from %, and an id in both tables would be taken for one. %To change tables, call uncapture(%) first.',
        coalesce('The objects of the type ' || (spec->>'type'), format('The %ss', spec->>'kind')), other.rel,
        CASE spec->>'kind' WHEN 'user' THEN 'Give a second table a prefix, as in prefix => ''customer-''. ' ELSE '' END, quote_literal(other.rel);
    END IF;
    IF (other.spec->'type', other.spec->'event') = (spec->'type', spec->'event') AND other.spec#>>'{values,1,part}' = 'key'
      AND spec#>>'{values,1,part}' = 'key' AND other.spec#>'{values,1,texts}' IS NOT DISTINCT FROM spec#>'{values,1,texts}'
    THEN
      RAISE 'The rows of % raise % too, and equal keys would amend each other. Tell them apart, as in key => ''note-{id}''.',
        other.rel, spec->>'event';
    END IF;
    FOR given IN SELECT * FROM jsonb_array_elements(spec->'values') LOOP
      IF given#>>'{references,table}' = other.rel::text AND other.spec->>'prefix' IS NOT NULL
        AND (given->>'part' = 'actor' OR given#>>'{texts,0}' LIKE 'user:%' OR given->>'part' = 'id' AND spec->>'kind' = 'member')
        AND strpos(coalesce(given#>>'{texts,0}', ''), other.spec->>'prefix') = 0
      THEN
        RAISE 'The users of % have a prefix, so "%" would name someone else. Write %{%}.',
          other.rel, given#>>'{columns,0}', other.spec->>'prefix', given#>>'{columns,0}';
      END IF;
    END LOOP;
  END LOOP;
END $$;

-- Writing SQL from a spec.

-- SQL for the tenant of a row at a level of the path, where 0 is the captured table. It is empty for a row that names
-- none, and chr(1) while a row further along is not there.
CREATE OR REPLACE FUNCTION tidings_outbox.tenant_sql(spec jsonb, level int) RETURNS text
LANGUAGE plpgsql IMMUTABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  step constant jsonb := spec->'path'->level;
  alias constant text := 'hop' || level + 1;
BEGIN
  IF spec->'tenant' IS NULL THEN RETURN $sql$coalesce(current_setting('tidings.tenant', true), '')$sql$; END IF;
  IF step IS NULL THEN RETURN format($sql$coalesce(left(%%1$s.%s::text, 300), '')$sql$, replace(quote_ident(spec->>'tenant'), '%', '%%')); END IF;
  RETURN format($sql$coalesce((SELECT %s FROM %s %s WHERE %s), CASE WHEN %%1$s.%s IS NULL THEN '' ELSE chr(1) END)$sql$,
    replace(tidings_outbox.tenant_sql(spec, level + 1), '%1$s', alias), replace(step->>'table', '%', '%%'), alias,
    replace(step->>'joins', '%2$s', alias), replace(quote_ident(step#>>'{columns,0}'), '%', '%%'));
END $$;

-- The values of a spec, in order. "sql" gives JSON text unless the part is only for the trigger, and never null. A value
-- "is_needed" if the row's id, tenant or readers depend on it. A change to one that "is_late" is by itself no change to the row.
-- A huge value is cut, where Tidings would cut it anyway.
CREATE OR REPLACE FUNCTION tidings_outbox.list_values(spec jsonb, rel regclass)
RETURNS TABLE (place bigint, part text, name text, missing text, is_needed boolean, is_late boolean, sql text)
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT place, part, given->>'name', missing,
    part IN ('id', 'row', 'key', 'via', 'if', 'reader', 'group', 'tenant') OR part = 'parent' AND spec->>'inherits' = 'true',
    part IN ('tenant', 'actor', 'twins'),
    CASE
      WHEN part = 'tenant' THEN tidings_outbox.tenant_sql(spec, 0)
      WHEN given->>'sql' IS NOT NULL THEN format('(%s)::text', given->>'sql')
      WHEN part = 'via' THEN format('ROW(%s)::text', listed)
      WHEN part = 'row' THEN format($sql$'"' || left(encode(sha256(convert_to(ROW(%s)::text, 'SQL_ASCII')), 'base64'), 22) || '"'$sql$, listed)
      WHEN part = 'actor' THEN format($sql$coalesce(left(%s, 1000), '')$sql$, filled)
      WHEN part IN ('reader', 'group') AND is_array THEN format($sql$array_to_string(ARRAY(
        SELECT to_json(%L || left(item, 300) || %L) FROM unnest(%s::text[]) item WHERE item <> '' LIMIT 10001), ',')$sql$,
        texts[1], texts[2], listed)
      WHEN part IN ('reader', 'group') THEN format($sql$coalesce(to_json(left(%s, 300))::text, '')$sql$, filled)
      WHEN part <> 'field' OR given->'texts' IS NOT NULL OR spec->>'kind' IN ('user', 'tenant')
        THEN format($sql$coalesce(to_json(left(%s, 1000))::text, 'null')$sql$, filled)
      WHEN is_array THEN format($sql$coalesce(CASE WHEN octet_length(%1$s::text) > 524288
        THEN to_json(%1$s[ : (524288::bigint * array_length(%1$s, 1) / octet_length(%1$s::text))::int + array_lower(%1$s, 1)])
        ELSE to_json(%1$s) END::text, 'null')$sql$, listed)
      ELSE format($sql$coalesce(CASE WHEN octet_length(%1$s::text) > 262144
        THEN to_json(left(%1$s::text, 262144)) ELSE to_json(%1$s) END::text, 'null')$sql$, listed) END
  FROM jsonb_array_elements(spec->'values') WITH ORDINALITY wanted (given, place),
    LATERAL (SELECT given->>'part' AS part,
      ARRAY(SELECT replace(around, '%', '%%') FROM jsonb_array_elements_text(given->'texts') around) AS texts) plain,
    LATERAL (
      SELECT string_agg(field, ', ' ORDER BY nth) AS listed, min(column_name) FILTER (WHERE attname IS NULL) AS missing,
        count(*) = 1 AND bool_and(typcategory = 'A') AS is_array,
        concat_ws(' || ', quote_literal(texts[1]) || '::text', string_agg(CASE WHEN texts[1] IS NULL THEN field || '::text'
          ELSE format($sql$nullif(%s::text, '') || %L$sql$, field, texts[nth + 1]) END, ' || ' ORDER BY nth)) AS filled
      FROM jsonb_array_elements_text(given->'columns') WITH ORDINALITY used (column_name, nth)
        CROSS JOIN concat('%1$s.', replace(quote_ident(column_name), '%', '%%')) field
        LEFT JOIN pg_attribute ON attrelid = rel AND attname = column_name::name AND NOT attisdropped
        LEFT JOIN pg_type ON pg_type.oid = atttypid) columns
$$;

-- SQL for a row's payload without its closing brace, from the array "vals" of its values. A value that could not be
-- read is null there. If that leaves the row's id or readers unknown, the payload has an "error".
CREATE OR REPLACE FUNCTION tidings_outbox.item_sql(spec jsonb, rel regclass, vals text, is_there boolean) RETURNS text
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  is_account constant boolean := spec->>'kind' IN ('user', 'tenant');
  constants constant text := (
    SELECT string_agg(format('"%s":%s,', field, spec->field), '') FROM unnest('{type,event,capture,joins}'::text[]) field
    WHERE spec->field IS NOT NULL);
  identity text;
  fields text;
  parent text;
  readers text;
  errors text;
BEGIN
  SELECT string_agg(format('%L || coalesce(%s, ''null'')', format('"%s": ',
      CASE WHEN part = 'id' AND NOT is_account THEN 'objectId' ELSE part END), value), ' || '','' || ' ORDER BY place)
      FILTER (WHERE part IN ('id', 'row', 'key')),
    string_agg(format('%L || coalesce(%s, ''null'')', to_json(name) || ': ', value), ' || '','' || ' ORDER BY place)
      FILTER (WHERE part = 'field'),
    min(format('nullif(%s, ''null'')', value)) FILTER (WHERE part = 'parent'),
    string_agg(format('nullif(%s, '''')', value), ', ' ORDER BY place) FILTER (WHERE part IN ('reader', 'group')),
    string_agg(format('WHEN %s IS NULL THEN %L', value, ',"error": ' || to_json(CASE part
        WHEN 'if' THEN format('The condition only_if of %s could not be worked out for this row.', rel)
        WHEN 'tenant' THEN format('The tenant of this row of %s could not be read. Capture the table again.', rel)
        ELSE format('The column "%s" of %s could not be read. If it was dropped or renamed, capture the table again.',
          coalesce(missing, spec#>>ARRAY['values', (place - 1)::text, 'columns', '0']), rel) END)),
      ' ' ORDER BY place) FILTER (WHERE part IN ('id', 'row', 'key') OR is_there AND is_needed)
  INTO identity, fields, parent, readers, errors
  FROM tidings_outbox.list_values(spec, rel), format('%s[%s]', vals, place) value;

  IF spec->>'everyone' = 'true' THEN readers := '''null''';
  ELSIF spec->>'inherits' = 'true' THEN readers := format('CASE WHEN %s IS NULL THEN ''[]'' ELSE ''null'' END', parent);
  ELSE readers := format('''['' || concat_ws('','', %s) || '']''', coalesce(readers, 'NULL'));
  END IF;
  RETURN concat_ws(' || ', CASE WHEN is_account
    THEN concat_ws(' || ', quote_literal(concat('{', constants)), identity, ''','' || ' || fields, quote_literal(',"active": ' || is_there))
    ELSE concat_ws(' || ', quote_literal(format('{"op":"%s",%s', CASE WHEN is_there THEN 'put' ELSE 'delete' END, constants)), identity,
      CASE WHEN is_there THEN concat_ws(' || ', ''',"attributes":{''', fields, '''},"parent": ''',
        format('coalesce(%L || %s || ''}'', ''null'')', format('{"type":%s,"objectId":', spec->'parentType'), coalesce(parent, 'NULL')),
        ''',"readers": ''', readers) END) END,
    format('CASE %s ELSE '''' END', errors));
END $$;

-- A query for the items that say that rows are there, or are gone. "source" is a FROM clause, in which "row_name" names them.
-- "tenant" is SQL for theirs, if not the usual, and "further" is SQL for more of the payload.
CREATE OR REPLACE FUNCTION tidings_outbox.rows_sql(
  spec jsonb, rel regclass, is_there boolean, source text, row_name text, tenant text, further text
) RETURNS text LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT format($sql$SELECT %L::text AS kind, concat(%s, further, '}') AS payload, %s AS tenant,
        nullif(coalesce(nullif(current_setting('tidings.actor', true), ''), vals[%s]), '') AS actor
      FROM (SELECT ARRAY[%s] AS vals, %s AS further %s OFFSET 0) given WHERE %s$sql$,
    spec->>'kind', tidings_outbox.item_sql(spec, rel, 'vals', is_there),
    min(format(CASE WHEN spec->'tenant' IS NULL THEN 'nullif(vals[%s], '''')' ELSE 'vals[%s]' END, place)) FILTER (WHERE part = 'tenant'),
    coalesce(min(place) FILTER (WHERE part = 'actor'), 0),
    string_agg(CASE WHEN part = 'tenant' THEN coalesce(tenant, format(sql, row_name))
      WHEN missing IS NULL AND (NOT is_late OR part = 'actor' AND spec->>'kind' = 'event')
        AND (is_there OR part IN ('id', 'row', 'key') OR part = 'field' AND spec->>'kind' = 'user')
      THEN format(sql, row_name) ELSE 'NULL::text' END, ', ' ORDER BY place), further, source,
    string_agg(format(CASE part WHEN 'if' THEN 'vals[%s] IS DISTINCT FROM ''false''' WHEN 'tenant' THEN 'vals[%s] <> chr(1)' END, place), ' AND '))
  FROM tidings_outbox.list_values(spec, rel)
$$;

-- The items that say, silently, that all the rows of a table are there, or are gone.
CREATE OR REPLACE FUNCTION tidings_outbox.read_table(spec jsonb, rel regclass, is_there boolean)
RETURNS TABLE (item_kind text, item_payload text, item_tenant text, item_actor text)
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET row_security = off AS $$
BEGIN
  RETURN QUERY EXECUTE tidings_outbox.rows_sql(spec, rel, is_there, format('FROM %s hop0', rel), 'hop0', NULL, $sql$',"silent": true'$sql$);
END $$;

-- One value of a row whose column has changed its type since the session planned the trigger. Null if it cannot be read.
CREATE OR REPLACE FUNCTION tidings_outbox.read_value(sql text, given anyelement) RETURNS text
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  value text;
BEGIN
  EXECUTE 'SELECT ' || format(sql, '($1)') INTO value USING given;
  RETURN value;
EXCEPTION WHEN OTHERS THEN
  RETURN NULL;
END $$;

-- The payload that tells Tidings of a change that was missed. What depends on the capture is closed until its next load.
CREATE OR REPLACE FUNCTION tidings_outbox.describe_fault(spec jsonb, cause text) RETURNS text
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT json_build_object('type', coalesce(spec->>'type', ''), 'capture', coalesce(spec->>'capture', ''),
    'message', format('A change to %s was missed: %s. Capture the table again.', spec->>'name', cause))::text
$$;

-- The settings of such a function are those that decide how a value reads as text, so that no session of the
-- application changes that.
CREATE OR REPLACE FUNCTION tidings_outbox.write_function(signature text, result text, body text, reads_values boolean) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET row_security = on SET TimeZone = 'UTC'
SET DateStyle = 'ISO, YMD' SET IntervalStyle = 'iso_8601' SET extra_float_digits = 1 SET bytea_output = 'hex' AS $$
BEGIN
  EXECUTE format('CREATE OR REPLACE FUNCTION tidings_outbox.%s RETURNS %s LANGUAGE plpgsql SECURITY DEFINER
    SET search_path FROM CURRENT SET row_security FROM CURRENT %s AS %L', signature, result,
    CASE WHEN reads_values THEN 'SET TimeZone FROM CURRENT SET DateStyle FROM CURRENT SET IntervalStyle FROM CURRENT
      SET extra_float_digits FROM CURRENT SET bytea_output FROM CURRENT' END, body);
  EXECUTE format('REVOKE ALL ON FUNCTION tidings_outbox.%s FROM PUBLIC', signature);
END $$;

-- Writes the trigger function of a captured table.
--
-- AFTER triggers do not run in the order of the changes: one statement may give an id to another row, and another
-- trigger may change the row again first. Looking the row up would make serializable transactions conflict. So each
-- item names, by a hash, the version of the row that it "removes" and the one that it "adds", and Tidings finds the
-- version that is left. Hashes compare only within one "shape", which changes when the table is altered.
CREATE OR REPLACE FUNCTION tidings_outbox.write_recorder(recorder text, rel regclass, spec jsonb) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  body text := $template$-- @spec
    DECLARE
      olds text[];
      news text[];
      was boolean := TG_OP <> 'INSERT';
      stays boolean := TG_OP <> 'DELETE';
      shape text := '';
      removes text;
      adds text;
      item text;
    BEGIN
      IF TG_OP = 'TRUNCATE' THEN
        -- A partition that was detached still has this trigger.
        PERFORM FROM pg_trigger WHERE tgrelid = TG_RELID AND tgname || '_truncate' = TG_NAME;
        IF NOT FOUND THEN RETURN NULL; END IF;
        BEGIN
          INSERT INTO tidings_outbox.items (kind, payload, tenant, actor) SELECT * FROM tidings_outbox.read_table(@literal, TG_RELID, false);
        EXCEPTION WHEN OTHERS THEN
          INSERT INTO tidings_outbox.items (kind, payload) VALUES ('fault', tidings_outbox.describe_fault(@literal, SQLERRM));
        END;
        RETURN NULL;
      END IF;

      -- No write is in this block, where each would take a transaction id of its own.
      BEGIN
        IF was AND stays AND record_image_eq(ROW(@old_columns), ROW(@new_columns)) THEN RETURN OLD; END IF;
        IF was THEN olds := ARRAY[@olds]; END IF;
        IF stays THEN news := ARRAY[@news]; END IF;
      EXCEPTION WHEN OTHERS THEN
        @one_by_one
        shape := ',"shape":"' || array_positions(olds, NULL)::text || '"';
        IF was AND (@old_is_unknown) OR stays AND (@new_is_unknown) THEN
          INSERT INTO tidings_outbox.items (kind, payload) VALUES ('fault',
            tidings_outbox.describe_fault(@literal, 'the id or the tenant of a row could not be read'));
        END IF;
      END;

      IF was THEN removes := array_to_string(olds[1 : @early], chr(1), 'null'); END IF;
      IF stays THEN adds := array_to_string(news[1 : @early], chr(1), 'null'); END IF;
      -- While a needed value is not known, every write counts, and its place in the table tells the versions apart.
      IF shape <> '' AND (@lacks_needed) THEN
        removes := concat(TG_RELID, ' ') || OLD.ctid;
        adds := concat(TG_RELID, ' ') || NEW.ctid;
      END IF;
      IF adds = removes THEN RETURN OLD; END IF;
      removes := ',"removes":"' || left(encode(sha256(convert_to(removes, 'SQL_ASCII')), 'base64'), 22) || '"';
      adds := ',"adds":"' || left(encode(sha256(convert_to(adds, 'SQL_ASCII')), 'base64'), 22) || '"';
      @special

      -- An assignment is made ready once in a transaction, but an expression within INSERT for every row.
      IF was AND (NOT stays OR (@is_another) AND olds[1] <> 'null') THEN
        item := concat(@gone, shape, removes, '}');
        INSERT INTO tidings_outbox.items (kind, payload, tenant, actor) VALUES (@kind, item, @old_tenant, @actor);
        was := false;
      END IF;
      IF stays THEN
        item := concat(@there, shape, CASE WHEN was THEN removes END, adds, '}');
        INSERT INTO tidings_outbox.items (kind, payload, tenant, actor) VALUES (@kind, item, @new_tenant, @actor);
      END IF;
      RETURN OLD;
    END$template$;
  one_by_one constant text := $template$
        BEGIN
          olds[%1$s] := %2$s; news[%1$s] := %3$s;
        EXCEPTION WHEN undefined_column THEN olds[%1$s] := NULL; news[%1$s] := NULL;
        WHEN OTHERS THEN olds[%1$s] := tidings_outbox.read_value(%4$L, OLD); news[%1$s] := tidings_outbox.read_value(%4$L, NEW);
        END;$template$;
  places constant jsonb := (SELECT jsonb_object_agg(part, place) FROM tidings_outbox.list_values(spec, rel));
  tenant constant text := format(CASE WHEN spec->'tenant' IS NULL THEN 'nullif(%%s[%s], '''')' ELSE 'coalesce(%%s[%s], '''')' END, places->'tenant');
  columns constant text := (SELECT string_agg('%1$s.' || replace(quote_ident(name), '%', '%%'), ', ')
    FROM unnest(tidings_outbox.list_columns(spec, 'id', 'row', 'key', 'via', 'if', 'parent', 'reader', 'group', 'field')) name);
  special text[];
  pieces jsonb;
BEGIN
  IF places->'if' IS NOT NULL THEN
    special := special || format($sql$was := was AND olds[%1$s] IS DISTINCT FROM 'false';
      stays := stays AND news[%1$s] IS DISTINCT FROM 'false';$sql$, places->'if');
  END IF;
  IF spec->>'kind' IN ('user', 'event') THEN
    special := special || $sql$IF NOT was THEN adds := adds || ',"cameBy":"' || TG_OP || '"'; END IF;$sql$::text;
  END IF;
  -- Equal rows in a table without a key give one part, which lasts as long as any of them.
  IF places->'twins' IS NOT NULL THEN
    special := special || format($sql$removes := NULL; adds := NULL;
      was := was AND coalesce(olds[%s]::int, 0) <= (TG_WHEN = 'BEFORE')::int;$sql$, places->'twins');
  END IF;
  -- The followers see to a row that sets out on another path, and to one whose path is broken.
  IF spec->'path'->0 IS NOT NULL THEN
    special := special || format($sql$was := was AND olds[%1$s] IS DISTINCT FROM chr(1) AND (olds[%2$s] <> news[%2$s] AND TG_OP = 'UPDATE') IS NOT TRUE;
      IF stays AND news[%1$s] = chr(1) THEN stays := false; PERFORM set_config('tidings.broken_path', 'on', true); END IF;$sql$,
      places->'tenant', places->'via');
  END IF;

  SELECT jsonb_build_object('spec', spec::text, 'literal', quote_literal(spec), 'kind', quote_literal(spec->>'kind'),
    'special', concat(array_to_string(special, chr(10))), 'early', count(*) FILTER (WHERE NOT is_late),
    'old_columns', format(columns, 'OLD'), 'new_columns', format(columns, 'NEW'),
    'olds', string_agg(CASE part WHEN 'actor' THEN 'NULL' ELSE old_sql END, ', ' ORDER BY place),
    'news', string_agg(CASE part WHEN 'twins' THEN 'NULL' ELSE new_sql END, ', ' ORDER BY place),
    'one_by_one', string_agg(format(one_by_one, place, old_sql, new_sql, sql), '' ORDER BY place),
    'old_is_unknown', string_agg(format('olds[%s] IS NULL', place), ' OR ') FILTER (WHERE part IN ('id', 'row', 'key', 'tenant')),
    'new_is_unknown', string_agg(format('news[%s] IS NULL', place), ' OR ') FILTER (WHERE part IN ('id', 'row', 'key', 'tenant')),
    'lacks_needed', string_agg(format('news[%s] IS NULL', place), ' OR ') FILTER (WHERE is_needed),
    'is_another', string_agg(format('olds[%1$s] COLLATE "C" <> news[%1$s]', place), ' OR ') FILTER (WHERE part IN ('id', 'row', 'key', 'tenant')),
    'old_tenant', format(tenant, 'olds'), 'new_tenant', format(tenant, 'news'),
    'actor', format($sql$nullif(coalesce(nullif(current_setting('tidings.actor', true), ''), news[%s]), '')$sql$, coalesce(places->>'actor', '0')),
    'gone', tidings_outbox.item_sql(spec, rel, 'olds', false), 'there', tidings_outbox.item_sql(spec, rel, 'news', true))
  INTO pieces FROM tidings_outbox.list_values(spec, rel), format(sql, 'OLD') old_sql, format(sql, 'NEW') new_sql;
  -- All places are filled in at once, so that no name or text of the application is taken for one.
  SELECT string_agg(coalesce(pieces->>substr(token[1], 2), token[1]), '' ORDER BY place) INTO body
  FROM regexp_matches(body, '@[a-z_]+|[^@]+', 'g') WITH ORDINALITY tokens (token, place);
  PERFORM tidings_outbox.write_function(format('%I()', recorder), 'trigger', body, true);
END $$;

-- Writes a "follower" for each table on a capture's path. When a row there changes its place or goes, the captured rows
-- that lead through it leave their tenant, and join the one that they now have. That happens before the change, since
-- after a cascade nothing tells where they were. The locks make a writer of those rows come wholly before or after.
--
-- A row that was written before the one that it refers to has no tenant yet. The transaction then notes a broken path,
-- and from there on a new row on the path looks for those that lead through it.
CREATE OR REPLACE FUNCTION tidings_outbox.write_followers(recorder text, rel regclass, spec jsonb) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  finder constant text := $template$
    BEGIN
      IF %1$s > 0 AND $3 = 'UPDATE' OR %1$s > 1 AND $3 = 'DELETE' THEN EXECUTE %2$L USING $1; END IF;
      BEGIN
        RETURN QUERY %3$s;
      EXCEPTION WHEN datatype_mismatch THEN
        RETURN QUERY EXECUTE %3$L USING $1, $2, $3;
      END;
    EXCEPTION WHEN transaction_rollback OR lock_not_available THEN RAISE;
    WHEN OTHERS THEN
      -- The captured table may have been dropped.
      RETURN QUERY SELECT 'fault', tidings_outbox.describe_fault(known.spec, SQLERRM), NULL, NULL
        FROM tidings_outbox.list_captures() known WHERE known.recorder = %4$L;
    END$template$;
  follower constant text := $template$
    BEGIN
      IF TG_OP = 'UPDATE' THEN
        BEGIN
          IF record_image_eq(ROW(%2$s), ROW(%3$s)) THEN RETURN NEW; END IF;
        EXCEPTION WHEN OTHERS THEN
        END;
      ELSIF TG_OP = 'INSERT' AND current_setting('tidings.broken_path', true) IS DISTINCT FROM 'on' THEN RETURN NULL;
      END IF;
      INSERT INTO tidings_outbox.items (kind, payload, tenant, actor) SELECT * FROM tidings_outbox.%1$I(OLD, NEW, TG_OP);
      IF FOUND THEN PERFORM set_config('tidings.broken_path', 'on', true); END IF;
      IF TG_OP <> 'DELETE' THEN RETURN NEW; END IF;
      RETURN OLD;
    END$template$;
  path constant jsonb := spec->'path';
  written_here constant text := CASE spec->>'kind' WHEN 'event'
    THEN $sql$CASE WHEN $3 = 'INSERT' AND age(hop0.xmin) <= 0 THEN ',"cameBy":"INSERT"' END$sql$ ELSE 'NULL' END;
  step jsonb;
  tables text[];
  joins text[];
  under text[];
  locks text := '';
  items text;
  columns text;
BEGIN
  IF path->0 IS NULL THEN RETURN; END IF;
  items := tidings_outbox.rows_sql(spec, rel, false, '', '($1)', NULL, 'NULL');
  FOR level IN 0 .. jsonb_array_length(path) LOOP
    IF level > 0 THEN
      tables := tables || format('%s hop%s', coalesce(step->>'table', rel::text), level - 1);
      step := path->(level - 1);
      under := ARRAY[format(step->>'joins', 'hop' || level - 1, '($1)'), format(step->>'joins', 'hop' || level - 1, '($2)')];
      SELECT format('SELECT FROM %s own WHERE %s FOR UPDATE', step->>'table', string_agg(format('own.%1$I = ($1).%1$I', name), ' AND '))
        INTO locks FROM jsonb_array_elements_text(step->'keys') name;
      FOR lowest IN REVERSE level .. 1 LOOP
        locks := format('%s; SELECT FROM %s WHERE %s FOR UPDATE OF hop%s', locks, array_to_string(tables[lowest : ], ', '),
          array_to_string(joins[lowest : ] || under[1], ' AND '), lowest - 1);
      END LOOP;
      SELECT format('SELECT kind, payload, tenant, actor FROM (%s) changes ORDER BY side', string_agg(format('SELECT %s AS side, * FROM (%s) one WHERE $3 <> %L',
        side, tidings_outbox.rows_sql(spec, rel, side = 2,
          format('FROM %s WHERE %s', array_to_string(tables, ', '), array_to_string(joins || under[side], ' AND ')), 'hop0',
          format(tidings_outbox.tenant_sql(spec, level), format('($%s)', side)), CASE side WHEN 1 THEN 'NULL' ELSE written_here END),
        CASE side WHEN 1 THEN 'INSERT' ELSE 'DELETE' END), ' UNION ALL ')) INTO items
      FROM generate_series(1, 2) side;
      joins := joins || format(step->>'joins', 'hop' || level - 1, 'hop' || level);
    END IF;
    SELECT string_agg('%1$s.' || replace(quote_ident(name), '%', '%%'), ', ') INTO columns
    FROM jsonb_array_elements_text(coalesce(step->'keys', '[]') || coalesce(path->level->'columns', spec->'tenant')) name;
    PERFORM tidings_outbox.write_function(format('%I(anyelement, anyelement, text)', concat(recorder, '_find_', level)),
      'TABLE (item_kind text, item_payload text, item_tenant text, item_actor text)', format(finder, level, locks, items, recorder), true);
    PERFORM tidings_outbox.write_function(format('%I()', concat(recorder, '_follow_', level)), 'trigger',
      format(follower, concat(recorder, '_find_', level), format(columns, 'OLD'), format(columns, 'NEW')), false);
  END LOOP;
END $$;

CREATE OR REPLACE FUNCTION tidings_outbox.drop_followers(recorder text) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET client_min_messages = warning AS $$
DECLARE
  routine regprocedure;
BEGIN
  FOR routine IN SELECT oid FROM pg_proc WHERE pronamespace = 'tidings_outbox'::regnamespace AND starts_with(proname, recorder || '_') LOOP
    EXECUTE format('DROP FUNCTION %s CASCADE', routine);
  END LOOP;
END $$;

-- Setting a capture up.

-- By its number, and by whether it is an array, a column is told from a later one of the same name.
CREATE OR REPLACE FUNCTION tidings_outbox.print_columns(rel regclass) RETURNS jsonb
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT jsonb_object_agg(attname, concat(attnum, typcategory = 'A')) FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
  WHERE attrelid = rel AND attnum > 0 AND NOT attisdropped
$$;

-- Adds to a spec its table's "name", and what it "reads": each column as it is now, and whether access depends on it.
-- A column has a "table" where SQL names that, and so would miss it under another name.
CREATE OR REPLACE FUNCTION tidings_outbox.note_reads(rel regclass, spec jsonb) RETURNS jsonb
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
  WITH used (named, name, is_needed) AS (
    SELECT CASE WHEN part = 'twins' OR spec->'path'->0 IS NOT NULL AND part = 'via' THEN rel::text END, used, is_needed
    FROM tidings_outbox.list_values(spec, rel), jsonb_array_elements_text(spec->'values'->(place::int - 1)->'columns') used
    UNION ALL
    SELECT step->>'table', name, true FROM jsonb_array_elements(spec->'path') WITH ORDINALITY steps (step, level),
      jsonb_array_elements_text((step->'keys') || coalesce(spec->'path'->(level::int)->'columns', spec->'tenant')) name
  )
  SELECT spec || jsonb_build_object('name', rel::text, 'reads', jsonb_agg(jsonb_strip_nulls(jsonb_build_object('table', named, 'column', name,
    'isNeeded', is_needed, 'oid', coalesce(named::regclass, rel)::oid::bigint, 'print', tidings_outbox.print_columns(coalesce(named::regclass, rel))->name))))
  FROM (SELECT named, name, bool_or(is_needed) AS is_needed FROM used GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2) merged
$$;

-- The item before the rows of a load.
CREATE OR REPLACE FUNCTION tidings_outbox.begin_load(spec jsonb, details jsonb) RETURNS void
LANGUAGE sql SET search_path = pg_catalog, pg_temp SET row_security = on AS $$
  INSERT INTO tidings_outbox.items (kind, payload) VALUES ('load', details || jsonb_build_object('kind', spec->'kind',
    'type', coalesce(spec->>'type', ''), 'capture', coalesce(spec->>'capture', ''), 'namesTenants', spec->'tenant' IS NOT NULL,
    'lists', CASE spec->>'kind' WHEN 'link' THEN jsonb_path_query_array(spec, '$.values[*].name') ELSE '[]' END))
$$;

-- BEFORE triggers run in the order of their names. These come last, so that they see a change as it will be made.
CREATE OR REPLACE FUNCTION tidings_outbox.attach(recorder text, rel regclass, spec jsonb, trigger_name text) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET client_min_messages = warning AS $$
DECLARE
  creation constant text := 'CREATE OR REPLACE TRIGGER %I %s ON %s FOR EACH ROW EXECUTE FUNCTION tidings_outbox.%I()';
  has_path constant boolean := spec->'path'->0 IS NOT NULL;
  follower text;
  other regclass;
BEGIN
  EXECUTE format(creation, trigger_name, 'AFTER INSERT OR UPDATE' || CASE WHEN has_path THEN '' ELSE ' OR DELETE' END, rel, recorder);
  -- PostgreSQL hands row triggers down to partitions, but not these.
  FOR other IN SELECT rel UNION SELECT relid FROM pg_partition_tree(rel) JOIN pg_class ON oid = relid WHERE relkind <> 'f' LOOP
    EXECUTE format('CREATE OR REPLACE TRIGGER %I BEFORE TRUNCATE ON %s EXECUTE FUNCTION tidings_outbox.%I()',
      trigger_name || '_truncate', other, recorder);
  END LOOP;
  EXECUTE format('DROP TRIGGER IF EXISTS %I ON %s', '~' || trigger_name, rel);
  IF NOT has_path THEN RETURN; END IF;

  EXECUTE format(creation, '~' || trigger_name, 'BEFORE DELETE', rel, recorder);
  FOR level IN 0 .. jsonb_array_length(spec->'path') LOOP
    follower := concat(recorder, '_follow_', level);
    other := CASE level WHEN 0 THEN rel::text ELSE spec->'path'->(level - 1)->>'table' END;
    EXECUTE format(creation, '~tidings_' || follower, CASE level WHEN 0 THEN 'BEFORE UPDATE' ELSE 'BEFORE UPDATE OR DELETE' END, other, follower);
    IF level > 0 THEN EXECUTE format(creation, 'tidings_' || follower, 'AFTER INSERT', other, follower); END IF;
  END LOOP;
END $$;

-- Completes a spec with the arguments that all kinds share, attaches it to its table, and loads the rows that are there.
-- Its "capture" tells it from others that give parts of the same objects or users.
CREATE OR REPLACE FUNCTION tidings_outbox.install(rel regclass, spec jsonb, id text, tenant text, only_if text, actor text) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET row_security = on SET TimeZone = 'UTC'
SET DateStyle = 'ISO, YMD' SET IntervalStyle = 'iso_8601' SET extra_float_digits = 1 SET bytea_output = 'hex' AS $$
DECLARE
  of_kind constant text := spec->>'kind';
  sees_all constant boolean := current_setting('transaction_isolation') NOT IN ('repeatable read', 'serializable');
  -- A table has one capture for each trigger's name.
  attached_as constant text := 'tidings_capture' || CASE of_kind WHEN 'row' THEN '' WHEN 'user' THEN '_users' ELSE
    format('_%ss_%s', of_kind, left(encode(sha256(convert_to(concat(spec->'type', spec->'event', spec->'joins'), 'UTF8')), 'hex'), 8)) END;
  earlier record;
  recorder text;
BEGIN
  IF spec->>'type' = '' THEN RAISE 'Give the type of the objects, such as ''Ticket''.'; END IF;
  IF id IS NULL THEN RAISE 'Give the column that names the object, as in id => ''ticket_id''.'; END IF;
  PERFORM FROM pg_class WHERE oid = rel
    AND (relkind = 'p' OR relkind = 'r' AND NOT EXISTS (SELECT FROM pg_inherits WHERE inhparent = rel));
  IF NOT FOUND THEN RAISE '% is neither a partitioned table nor a plain one that no other inherits from.', rel; END IF;
  -- Calls take turns, so that two cannot give one type two tables.
  PERFORM pg_advisory_xact_lock('tidings_outbox.items'::regclass::oid::int, 0);
  EXECUTE format('LOCK TABLE %s IN SHARE ROW EXCLUSIVE MODE', rel);
  SELECT * INTO earlier FROM tidings_outbox.list_captures() known WHERE known.rel = install.rel AND known.trigger_name = attached_as;

  spec := jsonb_set(spec, '{values}', tidings_outbox.parse_values(rel, 'id', ARRAY[id]) || (spec->'values'));
  IF tenant IS NOT NULL THEN
    spec := spec || tidings_outbox.parse_path(rel, tenant);
    spec := jsonb_insert(spec, '{values,-1}', jsonb_build_object('part', 'via',
      'columns', coalesce(spec#>'{path,0,columns}', jsonb_build_array(spec->'tenant'))), true);
  END IF;
  IF only_if IS NOT NULL THEN spec := jsonb_insert(spec, '{values,-1}', tidings_outbox.parse_condition(rel, only_if), true); END IF;
  IF of_kind IN ('row', 'user', 'tenant') OR tidings_outbox.list_columns(spec, 'key') <> '{}' THEN PERFORM tidings_outbox.check_id(rel, spec);
  ELSE spec := jsonb_set(spec, '{values}', (spec->'values') || tidings_outbox.identify_rows(rel, spec));
  END IF;
  spec := jsonb_strip_nulls(spec || jsonb_build_object(
    'values', (spec->'values') || '{"part": "tenant"}' || tidings_outbox.parse_values(rel, 'actor', ARRAY[actor]),
    'capture', CASE of_kind WHEN 'row' THEN NULL WHEN 'user' THEN 'users ' || (spec->>'prefix') WHEN 'tenant' THEN 'tenants'
      ELSE coalesce(earlier.spec->>'capture', left(encode(sha256(convert_to(rel || attached_as, 'UTF8')), 'hex'), 12)) END));
  PERFORM tidings_outbox.check_others(rel, spec);
  spec := tidings_outbox.note_reads(rel, spec);
  IF NOT sees_all THEN
    RAISE WARNING 'What others wrote to % since this transaction began is not loaded, and nothing is deleted.', rel
      USING HINT = 'If the table is in use, call this again after BEGIN ISOLATION LEVEL READ COMMITTED.';
  END IF;

  recorder := coalesce(earlier.recorder, 'record_' || translate(gen_random_uuid()::text, '-', ''));
  PERFORM tidings_outbox.drop_followers(recorder);
  PERFORM tidings_outbox.write_recorder(recorder, rel, spec);
  PERFORM tidings_outbox.write_followers(recorder, rel, spec);
  PERFORM tidings_outbox.attach(recorder, rel, spec, attached_as);
  PERFORM tidings_outbox.begin_load(spec, jsonb_build_object('isWhole', sees_all,
    'isRepeat', earlier.recorder IS NOT NULL AND earlier.spec->'type' IS NOT DISTINCT FROM spec->'type'));
  IF of_kind <> 'event' THEN
    INSERT INTO tidings_outbox.items (kind, payload, tenant, actor) SELECT * FROM tidings_outbox.read_table(spec, rel, true);
  END IF;
END $$;

-- What is captured. "problem" says where a table no longer fits.
CREATE OR REPLACE VIEW tidings_outbox.captures AS
SELECT rel AS table_name,
  CASE spec->>'kind' WHEN 'row' THEN 'objects' WHEN 'member' THEN CASE WHEN spec->'joins' IS NULL THEN 'groups' ELSE 'members' END
    ELSE (spec->>'kind') || 's' END AS kind,
  spec->>'type' AS type, spec->>'event' AS event, (
    SELECT string_agg(DISTINCT format('The column "%s" of %s was dropped, renamed or replaced.', used->>'column', coalesce(used->>'table', spec->>'name')), ' ')
      || ' Capture the table again.'
    FROM jsonb_array_elements(spec->'reads') used,
      LATERAL (SELECT CASE WHEN used->>'table' IS NULL THEN rel ELSE to_regclass(used->>'table') END AS holder) named,
      LATERAL (SELECT tidings_outbox.print_columns(holder)->(used->>'column') AS print) present
    WHERE print IS NULL OR holder::oid::bigint = (used->>'oid')::bigint AND print IS DISTINCT FROM used->'print'
  ) AS problem
FROM tidings_outbox.list_captures();

-- Brings up to date what an earlier version of this SQL made.
DO $$
DECLARE
  known record;
  role regrole;
  routine regprocedure;
BEGIN
  FOR known IN SELECT captures.*, prosrc FROM tidings_outbox.list_captures() captures
    JOIN pg_proc ON pronamespace = 'tidings_outbox'::regnamespace AND proname = recorder
  LOOP
    -- Version 0.2.0 has a spec of another form, as an argument within the function.
    IF known.spec IS NULL THEN
      EXECUTE 'SELECT ' || (regexp_match(known.prosrc, 'record_all[(](E{0,1}''([^'']|'''')*''), TG_RELID'))[1] || '::jsonb'
        INTO known.spec;
      SELECT known.spec - '{id,fields,readers,parentId,operatorSchema}'::text[] || jsonb_build_object(
        'inherits', known.spec->'readers' IS NULL AND known.spec->>'everyone' IS DISTINCT FROM 'true',
        'values', jsonb_agg(jsonb_strip_nulls(value) ORDER BY step, place))
      INTO known.spec FROM (
        SELECT 1, 1::bigint, jsonb_build_object('part', 'id', 'columns', ARRAY[known.spec->>'id'])
        UNION ALL SELECT 2, 1, jsonb_build_object('part', 'parent', 'columns', ARRAY[known.spec->>'parentId']) WHERE known.spec->>'parentId' IS NOT NULL
        UNION ALL SELECT 3, ordinality, jsonb_build_object('part', 'reader', 'columns', array_remove(ARRAY[value->>'column'], NULL),
          'texts', ARRAY[value->>'before', coalesce(value->>'after', '')]) FROM jsonb_array_elements(known.spec->'readers') WITH ORDINALITY
        UNION ALL SELECT 4, ordinality, jsonb_build_object('part', 'field', 'name', value->'name', 'columns', ARRAY[value->>'column'])
          FROM jsonb_array_elements(known.spec->'fields') WITH ORDINALITY
        UNION ALL SELECT 5, 1, '{"part": "tenant"}') converted (step, place, value);
      known.spec := tidings_outbox.note_reads(known.rel, known.spec);
    END IF;
    PERFORM tidings_outbox.write_recorder(known.recorder, known.rel, known.spec);
    PERFORM tidings_outbox.write_followers(known.recorder, known.rel, known.spec);
  END LOOP;

  -- A function that has gained arguments takes over the grants of its former self.
  FOR known IN SELECT former.oid::regprocedure AS former, present.oid::regprocedure AS present, former.proacl
    FROM pg_proc former JOIN pg_proc present USING (pronamespace, proname)
    WHERE pronamespace = 'tidings_outbox'::regnamespace AND former.pronargs < present.pronargs
  LOOP
    FOR role IN SELECT grantee FROM aclexplode(known.proacl) WHERE grantee <> 0 LOOP
      EXECUTE format('GRANT EXECUTE ON FUNCTION %s TO %s', known.present, role);
    END LOOP;
    EXECUTE format('DROP FUNCTION %s', known.former);
  END LOOP;
  FOR routine IN SELECT oid FROM pg_proc WHERE pronamespace = 'tidings_outbox'::regnamespace
    AND proname IN ('column_sql', 'readers_sql', 'payload_sql', 'change_sql', 'captured_table', 'change_after_alter', 'record_all')
  LOOP
    EXECUTE format('DROP FUNCTION %s', routine);
  END LOOP;

  -- Whoever could capture a table still can.
  FOR role IN SELECT grantee FROM pg_proc, aclexplode(proacl) WHERE oid = 'tidings_outbox.install'::regproc AND grantee <> 0 LOOP
    FOR routine IN SELECT oid FROM pg_proc WHERE pronamespace = 'tidings_outbox'::regnamespace AND NOT prosecdef LOOP
      EXECUTE format('GRANT EXECUTE ON FUNCTION %s TO %s', routine, role);
    END LOOP;
  END LOOP;

  -- Finds where a transaction ends. Tidings takes it as the sign that this version is in place.
  IF to_regclass('tidings_outbox.items_by_transaction') IS NULL THEN
    CREATE INDEX items_by_transaction ON tidings_outbox.items (transaction_id, id);
  END IF;
END $$;

REVOKE ALL ON ALL FUNCTIONS IN SCHEMA tidings_outbox FROM PUBLIC;
REVOKE ALL ON ALL TABLES IN SCHEMA tidings_outbox FROM PUBLIC;
