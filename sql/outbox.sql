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
    -- "size" counts the rows in an item that has several. Compressing a payload costs more than writing it.
    ALTER TABLE tidings_outbox.items ADD tenant text, ADD size int, ALTER payload SET STORAGE EXTERNAL, SET (toast_tuple_target = 8160);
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
    PERFORM tidings_outbox.drop_functions(known.recorder);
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
--
-- The payload of captured rows has a head and then the rows, each after chr(30). A row is a JSON array of bare values, and
-- the head says what they are. Tidings does all the rest, since here it would be paid for in the application's transaction.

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

-- A column's name for a piece of SQL. quote_ident would leave bare the words that only PL/pgSQL reserves, such as "begin".
CREATE OR REPLACE FUNCTION tidings_outbox.quote_column(name text) RETURNS text
LANGUAGE sql IMMUTABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT '"' || replace(replace(name, '"', '""'), '%', '%%') || '"'
$$;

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
      SELECT string_agg(format('%%2$s.%s OPERATOR(%s.%s) %%1$s.%s', tidings_outbox.quote_column(key_name),
        oprnamespace::regnamespace, oprname, tidings_outbox.quote_column(column_name)), ' AND ')
      FROM unnest(link.keys, link.columns, link.conpfeqop) pair (key_name, column_name, equality) JOIN pg_operator ON oid = equality));
    rel := link.target;
  END LOOP;
  RETURN jsonb_build_object('path', path, 'tenant', tidings_outbox.find_column(rel, coalesce(names[cardinality(names)], '')));
END $$;

-- PostgreSQL itself judges the condition, as that of an index, and writes it out with each name in full, as that of a view.
CREATE OR REPLACE FUNCTION tidings_outbox.parse_condition(rel regclass, given text) RETURNS jsonb
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET client_min_messages = warning SET quote_all_identifiers = off AS $$
DECLARE
  parsed jsonb;
BEGIN
  EXECUTE format('CREATE TABLE tidings_outbox.tidings_row (LIKE %s)', rel);
  PERFORM set_config('search_path', format('pg_catalog, %s, public, pg_temp', relnamespace::regnamespace), true) FROM pg_class WHERE oid = rel;
  EXECUTE format(E'CREATE INDEX ON tidings_outbox.tidings_row ((1)) WHERE (%s\n)', given);
  EXECUTE format(E'CREATE VIEW tidings_outbox.probe AS SELECT (%s\n) IS TRUE AS holds FROM tidings_outbox.tidings_row, (SELECT) other', given);
  SET LOCAL search_path = pg_catalog, pg_temp;
  SET LOCAL quote_all_identifiers = on;
  SELECT jsonb_build_object('part', 'if', 'columns', array_remove(array_agg(DISTINCT attname), NULL), 'sql', replace(replace(
    substring(pg_get_viewdef('tidings_outbox.probe'::text::regclass) FROM 'SELECT (.*) AS "holds"'), '%', '%%'), '"tidings_row".', '%1$s.'))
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
          ELSE 'twin.%1$s::text IS NOT DISTINCT FROM %%1$s.%1$s::text' END, tidings_outbox.quote_column(name)), ' AND '))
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

-- Refuses a call that would put rows in the wrong tenant, or strand what the table's earlier capture has published.
CREATE OR REPLACE FUNCTION tidings_outbox.check_change(rel regclass, given jsonb, earlier jsonb) RETURNS void
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  other regclass;
BEGIN
  IF given->'tenant' IS NULL AND given->>'kind' NOT IN ('user', 'tenant') AND current_setting('tidings.tenant', true) <> ''
    AND EXISTS (SELECT FROM tidings_outbox.list_captures() known WHERE known.spec->'tenant' IS NOT NULL)
  THEN
    RAISE 'Every row of % would go to the tenant "%", which tidings.tenant names. Give the tenant, as in tenant => ''org_id''.',
      rel, current_setting('tidings.tenant');
  END IF;
  SELECT known.rel INTO other FROM tidings_outbox.list_captures() known
  WHERE earlier->'type' <> given->'type' AND known.spec <> earlier AND earlier->'type' IN (known.spec->'type', known.spec->'parentType');
  IF FOUND THEN
    RAISE 'A capture of % is about the type %, whose readers would no longer follow %. Call uncapture(%) first.',
      other, earlier->>'type', rel, quote_literal(other);
  END IF;
  -- Only the texts of templates are compared, since a column may have been renamed.
  IF earlier#>>'{values,1,part}' = 'key' AND (given#>>'{values,1,part}' IS DISTINCT FROM 'key' OR EXISTS (
    SELECT FROM generate_series(0, 1) place
    WHERE coalesce(earlier->'values'->place->'texts', '["", ""]') <> coalesce(given->'values'->place->'texts', '["", ""]')))
  THEN
    RAISE 'With another id or key, the events that % has raised could not be amended or withdrawn. Keep both, or call uncapture(%) first.',
      rel, quote_literal(rel);
  END IF;
END $$;

-- Writing SQL from a spec.

CREATE OR REPLACE FUNCTION tidings_outbox.columns_sql(names text[]) RETURNS text
LANGUAGE sql IMMUTABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT string_agg('%1$s.' || tidings_outbox.quote_column(name), ', ') FROM unnest(names) name
$$;

-- SQL for the tenant of a row at a level of the path, where 0 is the captured table. It is empty for a row that names
-- none, and chr(1) while a row further along is not there.
CREATE OR REPLACE FUNCTION tidings_outbox.tenant_sql(spec jsonb, level int) RETURNS text
LANGUAGE plpgsql IMMUTABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  step constant jsonb := spec->'path'->level;
  alias constant text := 'hop' || level + 1;
BEGIN
  IF spec->'tenant' IS NULL THEN RETURN $sql$coalesce(current_setting('tidings.tenant', true), '')$sql$; END IF;
  IF step IS NULL THEN RETURN format($sql$coalesce(left(%%1$s.%s::text, 300), '')$sql$, tidings_outbox.quote_column(spec->>'tenant')); END IF;
  RETURN format($sql$coalesce((SELECT %s FROM %s %s WHERE %s), CASE WHEN %%1$s.%s IS NULL THEN '' ELSE chr(1) END)$sql$,
    replace(tidings_outbox.tenant_sql(spec, level + 1), '%1$s', alias), replace(step->>'table', '%', '%%'), alias,
    replace(step->>'joins', '%2$s', alias), tidings_outbox.quote_column(step#>>'{columns,0}'));
END $$;

-- For a type whose text depends on no setting, a built-in function that takes only such types.
CREATE OR REPLACE FUNCTION tidings_outbox.find_guard(type regtype) RETURNS text
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT CASE WHEN type IN ('text'::regtype, 'varchar'::regtype) THEN 'textout'
    WHEN type IN ('int2'::regtype, 'int4'::regtype, 'int8'::regtype, 'numeric'::regtype) THEN 'numeric_out'
    WHEN type = 'bool'::regtype THEN 'boolout' WHEN type = 'uuid'::regtype THEN 'uuid_out'
    WHEN (SELECT typtype = 'e' FROM pg_type WHERE oid = type) THEN 'enum_out' END
$$;

-- The values of a spec, in order. One that is sent has a "turn" in its row. A value "is_needed" if the row's id, tenant or
-- readers depend on it. A change to one that "is_late" is by itself no change to the row. A huge value in a row is cut, where Tidings
-- would cut it anyway. The key of a link or the like is hashed, unless its columns are sent anyway.
--
-- "sql" gives text, which is JSON if the value is sent, and never null. "datum" gives the value before it is made JSON; a constant has
-- none. Both suit any type. "plain" is a datum that depends on no setting, not even search_path, but for a time's on the time zone.
-- It suits only the types that the columns have now. The planner drops its call of a guard, but the parser refuses that call once the
-- column is of another kind.
CREATE OR REPLACE FUNCTION tidings_outbox.list_values(spec jsonb, rel regclass)
RETURNS TABLE (place bigint, part text, turn int, missing text, is_needed boolean, is_late boolean, sql text, datum text, plain text)
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT place, part, turn, missing,
    part IN ('id', 'row', 'key', 'via', 'if', 'reader', 'group', 'tenant') OR part = 'parent' AND spec->>'inherits' = 'true',
    part IN ('tenant', 'actor', 'twins'),
    CASE WHEN datum IS NULL THEN $sql$''$sql$ WHEN turn IS NULL THEN format($sql$coalesce((%s)::text, '')$sql$, datum)
      ELSE format($sql$coalesce(to_json(%s)::text, 'null')$sql$, datum) END, datum,
    CASE
      WHEN part = 'if' AND given->>'sql' ~ '^([ ()]|IS|NOT|NULL|TRUE|FALSE|AND|OR|%1[$]s[.]"[^"]+")+$' THEN datum
      WHEN NOT is_guarded OR given->'sql' IS NOT NULL THEN NULL
      WHEN part = 'row' THEN format(row_key, guarded)
      WHEN part = 'via' AND width > 1 OR part = 'actor' AND texts <> '{}' THEN NULL
      WHEN width > 1 THEN format('ARRAY[%s]', guarded_cut)
      WHEN part IN ('via', 'actor') THEN guarded || '::pg_catalog.text'
      WHEN is_text THEN format('pg_catalog.left(%s, %s)', guarded, CASE WHEN keeps_type THEN 262144 ELSE 1000 END)
      ELSE guarded END
  FROM jsonb_array_elements(spec->'values') WITH ORDINALITY wanted (given, place),
    LATERAL (SELECT given->>'part' AS part,
      given->>'part' = 'field' AND given->'texts' IS NULL AND spec->>'kind' NOT IN ('user', 'tenant') AS keeps_type,
      ARRAY(SELECT replace(around, '%', '%%') FROM jsonb_array_elements_text(given->'texts') around) AS texts) described,
    LATERAL (
      SELECT count(*) AS width, min(column_name) FILTER (WHERE attname IS NULL) AS missing,
        count(*) = 1 AND bool_and(typcategory = 'A') AS is_array, bool_and(guard = 'textout') AS is_text,
        count(*) > 0 AND count(*) = count(guard) AS is_guarded,
        bool_and(column_name = ANY (tidings_outbox.list_columns(spec, 'id', 'reader', 'group', 'field'))) AS is_named,
        string_agg(field, ', ' ORDER BY nth) AS listed, string_agg(format('left(%s::text, 1000)', field), ', ' ORDER BY nth) AS cut,
        string_agg(checked, ', ' ORDER BY nth) AS guarded,
        string_agg(format('pg_catalog.left(%s::pg_catalog.text, 1000)', checked), ', ' ORDER BY nth) AS guarded_cut,
        concat_ws(' || ', quote_literal(texts[1]) || '::text', string_agg(CASE WHEN texts[1] IS NULL THEN field || '::text'
          ELSE format($sql$nullif(%s::text, '') || %L$sql$, field, texts[nth + 1]) END, ' || ' ORDER BY nth)) AS filled
      FROM jsonb_array_elements_text(given->'columns') WITH ORDINALITY used (column_name, nth)
        CROSS JOIN concat('%1$s.', tidings_outbox.quote_column(column_name)) field
        LEFT JOIN pg_attribute ON attrelid = rel AND attname = column_name::name AND NOT attisdropped
        LEFT JOIN pg_type ON pg_type.oid = atttypid
        CROSS JOIN coalesce(tidings_outbox.find_guard(atttypid),
          CASE WHEN keeps_type AND atttypid = ANY ('{date,timestamp,timestamptz}'::regtype[]) THEN 'timestamptz_out' END) guard
        CROSS JOIN format('CASE WHEN true OR pg_catalog.%s(%2$s) IS NULL THEN %2$s END', guard, field) checked) columns,
    -- The values that can be long come last, so that Tidings can cut a row that is too long.
    LATERAL (SELECT array_position('{id,row,key,parent,reader,group,field}', part) AS turn,
      CASE WHEN is_named AND NOT spec->'values' @> '[{"part": "twins"}]' THEN 'ROW(%s)::pg_catalog.text'
        ELSE $sql$pg_catalog.encode(pg_catalog.sha256(pg_catalog.convert_to(ROW(%s)::pg_catalog.text, 'SQL_ASCII')), 'base64')$sql$ END AS row_key) sent,
    LATERAL (SELECT CASE
      WHEN part = 'tenant' THEN tidings_outbox.tenant_sql(spec, 0)
      WHEN given->'sql' IS NOT NULL THEN format('(%s)', given->>'sql')
      WHEN part = 'via' THEN format('ROW(%s)', listed)
      WHEN part = 'row' THEN format(row_key, listed)
      WHEN part = 'actor' THEN format('left(%s, 1000)', filled)
      WHEN width = 0 THEN NULL
      WHEN part IN ('reader', 'group') AND is_array
        THEN format($sql$ARRAY(SELECT left(entry, 300) FROM unnest(%s::text[]) entry WHERE entry <> '' LIMIT 10001)$sql$, listed)
      WHEN width > 1 THEN format('ARRAY[%s]', cut)
      WHEN NOT keeps_type THEN cut
      WHEN is_array THEN format($sql$CASE WHEN octet_length(%1$s::text) > 524288
        THEN to_json(%1$s[ : (524288::bigint * array_length(%1$s, 1) / octet_length(%1$s::text))::int + array_lower(%1$s, 1)])
        ELSE to_json(%1$s) END$sql$, listed)
      ELSE format($sql$CASE WHEN octet_length(%1$s::text) > 262144
        THEN to_json(left(%1$s::text, 262144)) ELSE to_json(%1$s) END$sql$, listed) END AS datum) read
$$;

-- The head of a payload, without its closing brace. Each of its "values" has the part, the name, and the texts of a template.
CREATE OR REPLACE FUNCTION tidings_outbox.describe_rows(spec jsonb, rel regclass) RETURNS text
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT left(json_strip_nulls(json_build_object('type', spec->'type', 'event', spec->'event', 'capture', spec->'capture',
    'joins', spec->'joins', 'everyone', nullif(spec->'everyone', 'false'), 'inherits', nullif(spec->'inherits', 'false'),
    'parentType', spec->'parentType', 'values', json_agg(json_build_array(part, given->'name',
      CASE WHEN datum IS NULL THEN jsonb_build_array(given#>'{texts,0}') ELSE given->'texts' END) ORDER BY turn, place)))::text, -1)
  FROM tidings_outbox.list_values(spec, rel), LATERAL (SELECT spec->'values'->(place::int - 1) AS given) found
  WHERE turn IS NOT NULL
$$;

-- SQL for a row, from the array "vals" of its values. A value that could not be read is null there.
CREATE OR REPLACE FUNCTION tidings_outbox.row_sql(spec jsonb, rel regclass, vals text) RETURNS text
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT format($sql$'[' || array_to_string(ARRAY[%s], ',', 'null') || ']'$sql$, string_agg(format('%s[%s]', vals, place), ', ' ORDER BY turn, place))
  FROM tidings_outbox.list_values(spec, rel) WHERE turn IS NOT NULL AND datum IS NOT NULL
$$;

-- SQL for the member of a head that says why a row's id or readers are not known. It is null if they are.
CREATE OR REPLACE FUNCTION tidings_outbox.error_sql(spec jsonb, rel regclass, vals text, is_there boolean) RETURNS text
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT format('CASE %s END', string_agg(format('WHEN %s[%s] IS NULL THEN %L', vals, place,
    format(',"%s":%s', CASE WHEN is_there THEN 'newError' ELSE 'oldError' END, to_json(CASE part
      WHEN 'if' THEN format('The condition only_if of %s could not be worked out for this row.', rel)
      WHEN 'tenant' THEN format('The tenant of this row of %s could not be read. Capture the table again.', rel)
      ELSE format('The column "%s" of %s could not be read. If it was dropped or renamed, capture the table again.',
        coalesce(missing, spec#>>ARRAY['values', (place - 1)::text, 'columns', '0']), rel) END))), ' ' ORDER BY place))
  FROM tidings_outbox.list_values(spec, rel) WHERE part IN ('id', 'row', 'key') OR is_there AND is_needed
$$;

-- A query for the items that say that rows are there, or are gone. "source" is a FROM clause, in which "row_name" names them.
-- "tenant" is SQL for theirs, if not the usual, and "further" is SQL for more of the head.
CREATE OR REPLACE FUNCTION tidings_outbox.rows_sql(
  spec jsonb, rel regclass, is_there boolean, source text, row_name text, tenant text, further text
) RETURNS text LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT format($sql$SELECT %L::text AS kind, concat(chr(30), %L, %s, further, '}', chr(30), %s) AS payload, %s AS tenant,
        nullif(coalesce(nullif(current_setting('tidings.actor', true), ''), vals[%s]), '') AS actor
      FROM (SELECT ARRAY[%s] AS vals, %s AS further %s OFFSET 0) given WHERE %s$sql$,
    spec->>'kind', format('%s,"rows":"%s","versions":{}', tidings_outbox.describe_rows(spec, rel), CASE WHEN is_there THEN 'new' ELSE 'old' END),
    tidings_outbox.error_sql(spec, rel, 'vals', is_there), tidings_outbox.row_sql(spec, rel, 'vals'),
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

-- All places such as "@name" are filled in at once, so that no name or text of the application is taken for one.
CREATE OR REPLACE FUNCTION tidings_outbox.fill(template text, pieces jsonb) RETURNS text
LANGUAGE sql IMMUTABLE SET search_path = pg_catalog, pg_temp AS $$
  SELECT string_agg(coalesce(pieces->>substr(token[1], 2), token[1]), '' ORDER BY place)
  FROM regexp_matches(template, '@[a-z_]+|[^@]+', 'g') WITH ORDINALITY tokens (token, place)
$$;

-- No session of the application may change what such a function does. But each setting costs time at each call, so it has only
-- those that it "fixes": for the "names" in its SQL, for its "rights", and for how "times", or all "values", read as text.
CREATE OR REPLACE FUNCTION tidings_outbox.write_function(signature text, result text, body text, VARIADIC fixes text[]) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET row_security = on SET TimeZone = 'UTC'
SET DateStyle = 'ISO, YMD' SET IntervalStyle = 'iso_8601' SET extra_float_digits = 1 SET bytea_output = 'hex' AS $$
BEGIN
  EXECUTE format('CREATE OR REPLACE FUNCTION tidings_outbox.%s RETURNS %s LANGUAGE plpgsql %s AS %L', signature, result, concat_ws(' ',
    CASE result WHEN 'trigger' THEN 'SECURITY DEFINER' END,
    CASE WHEN 'names' = ANY (fixes) THEN 'SET search_path FROM CURRENT' END,
    CASE WHEN 'rights' = ANY (fixes) THEN 'SET row_security FROM CURRENT' END,
    CASE WHEN 'values' = ANY (fixes) OR 'times' = ANY (fixes) THEN 'SET TimeZone FROM CURRENT' END,
    CASE WHEN 'values' = ANY (fixes) THEN 'SET DateStyle FROM CURRENT SET IntervalStyle FROM CURRENT
      SET extra_float_digits FROM CURRENT SET bytea_output FROM CURRENT' END), body);
  EXECUTE format('REVOKE ALL ON FUNCTION tidings_outbox.%s FROM PUBLIC', signature);
END $$;

-- Writes the function that records any change to a captured table, whatever has become of the table.
--
-- AFTER triggers do not run in the order of the changes: one statement may give an id to another row, and another
-- trigger may change the row again first. Looking the row up would make serializable transactions conflict. So an item
-- has the row as it was and as it is, and Tidings finds the version that is left. Versions compare only within one
-- "shape", which changes when the table is altered. A head's "versions" stand in for those of its rows.
CREATE OR REPLACE FUNCTION tidings_outbox.write_general(recorder text, rel regclass, spec jsonb) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  body constant text := $template$
    DECLARE
      olds text[];
      news text[];
      was boolean := TG_OP <> 'INSERT';
      stays boolean := TG_OP <> 'DELETE';
      head text := @head;
      came_by text;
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
        IF was THEN olds := ARRAY[@olds]; END IF;
        IF stays THEN news := ARRAY[@news]; END IF;
      EXCEPTION WHEN OTHERS THEN
        @one_by_one
        head := head || ',"shape":"' || array_positions(olds, NULL)::text || '"';
        IF was AND (@old_is_unknown) OR stays AND (@new_is_unknown) THEN
          INSERT INTO tidings_outbox.items (kind, payload) VALUES ('fault',
            tidings_outbox.describe_fault(@literal, 'the id or the tenant of a row could not be read'));
        END IF;
        -- While a needed value is not known, every write counts, and its place in the table tells the versions apart.
        IF @lacks_needed THEN
          head := concat(head, ',"versions":', json_strip_nulls(json_build_object(
            'removes', concat(TG_RELID, ' ') || old_place, 'adds', concat(TG_RELID, ' ') || new_place)));
        END IF;
      END;
      IF was AND stays AND NOT (@lacks_needed) AND olds[1 : @early] COLLATE "C" = news[1 : @early] THEN RETURN NULL; END IF;
      @special

      -- An item has one tenant. An assignment is made ready once in a transaction, but an expression within INSERT for every row.
      IF was AND (NOT stays OR olds[@tenant] COLLATE "C" <> news[@tenant]) THEN
        item := concat(chr(30), head, ',"rows":"old"', CASE WHEN stays THEN ',"moves": true' END, @old_error, '}', chr(30), @old_row);
        INSERT INTO tidings_outbox.items (kind, payload, tenant, actor) VALUES (@kind, item, @old_tenant, @actor);
        was := false;
      END IF;
      IF stays THEN
        item := concat(chr(30), head, came_by, @new_error,
          CASE WHEN was THEN concat(',"rows":"both"', @old_error, '}', chr(30), @old_row) ELSE ',"rows":"new"}' END, chr(30), @new_row);
        INSERT INTO tidings_outbox.items (kind, payload, tenant, actor) VALUES (@kind, item, @new_tenant, @actor);
      END IF;
      RETURN NULL;
    END$template$;
  one_by_one constant text := $template$
        BEGIN
          olds[%1$s] := %2$s; news[%1$s] := %3$s;
        EXCEPTION WHEN undefined_column THEN olds[%1$s] := NULL; news[%1$s] := NULL;
        WHEN OTHERS THEN olds[%1$s] := tidings_outbox.read_value(%4$L, OLD); news[%1$s] := tidings_outbox.read_value(%4$L, NEW);
        END;$template$;
  places constant jsonb := (SELECT jsonb_object_agg(part, place) FROM tidings_outbox.list_values(spec, rel));
  tenant constant text := format(CASE WHEN spec->'tenant' IS NULL THEN 'nullif(%%s[%s], '''')' ELSE 'coalesce(%%s[%s], '''')' END, places->'tenant');
  special text[];
  pieces jsonb;
BEGIN
  IF places->'if' IS NOT NULL THEN
    special := special || format($sql$was := was AND olds[%1$s] IS DISTINCT FROM 'false';
      stays := stays AND news[%1$s] IS DISTINCT FROM 'false';$sql$, places->'if');
  END IF;
  IF spec->>'kind' IN ('user', 'event') THEN
    special := special || $sql$IF NOT was THEN came_by := ',"cameBy":"' || TG_OP || '"'; END IF;$sql$::text;
  END IF;
  -- Equal rows in a table without a key give one part, which lasts as long as any of them.
  IF places->'twins' IS NOT NULL THEN
    special := special || format($sql$head := head || ',"versions":{}';
      was := was AND coalesce(olds[%s]::int, 0) <= (TG_WHEN = 'BEFORE')::int;$sql$, places->'twins');
  END IF;
  -- The followers see to a row that sets out on another path, and to one whose path is broken.
  IF spec->'path'->0 IS NOT NULL THEN
    special := special || format($sql$was := was AND olds[%1$s] IS DISTINCT FROM chr(1) AND (olds[%2$s] <> news[%2$s] AND TG_OP = 'UPDATE') IS NOT TRUE;
      IF stays AND news[%1$s] = chr(1) THEN stays := false; PERFORM set_config('tidings.broken_path', 'on', true); END IF;$sql$,
      places->'tenant', places->'via');
  END IF;

  SELECT jsonb_build_object('literal', quote_literal(spec), 'kind', quote_literal(spec->>'kind'),
    'head', quote_literal(tidings_outbox.describe_rows(spec, rel)),
    'special', concat(array_to_string(special, chr(10))), 'early', count(*) FILTER (WHERE NOT is_late), 'tenant', places->'tenant',
    'olds', string_agg(CASE part WHEN 'actor' THEN 'NULL' ELSE old_sql END, ', ' ORDER BY place),
    'news', string_agg(CASE part WHEN 'twins' THEN 'NULL' ELSE new_sql END, ', ' ORDER BY place),
    'one_by_one', string_agg(format(one_by_one, place, old_sql, new_sql, sql), '' ORDER BY place),
    'old_is_unknown', string_agg(format('olds[%s] IS NULL', place), ' OR ') FILTER (WHERE part IN ('id', 'row', 'key', 'tenant')),
    'new_is_unknown', string_agg(format('news[%s] IS NULL', place), ' OR ') FILTER (WHERE part IN ('id', 'row', 'key', 'tenant')),
    'lacks_needed', string_agg(format('olds[%1$s] IS NULL OR news[%1$s] IS NULL', place), ' OR ') FILTER (WHERE is_needed),
    'old_tenant', format(tenant, 'olds'), 'new_tenant', format(tenant, 'news'),
    'actor', format($sql$nullif(coalesce(nullif(current_setting('tidings.actor', true), ''), news[%s]), '')$sql$, coalesce(places->>'actor', '0')),
    'old_row', tidings_outbox.row_sql(spec, rel, 'olds'), 'old_error', tidings_outbox.error_sql(spec, rel, 'olds', false),
    'new_row', tidings_outbox.row_sql(spec, rel, 'news'), 'new_error', tidings_outbox.error_sql(spec, rel, 'news', true))
  INTO pieces FROM tidings_outbox.list_values(spec, rel), format(sql, 'OLD') old_sql, format(sql, 'NEW') new_sql;
  PERFORM tidings_outbox.write_function(
    format('%I(OLD anyelement, NEW anyelement, old_place tid, new_place tid, TG_OP text, TG_WHEN text, TG_NAME name, TG_RELID oid)', recorder || '_general'),
    'text', tidings_outbox.fill(body, pieces), 'names', 'rights', 'values');
END $$;

-- Writes the trigger functions of a captured table. They record the ordinary changes, and leave to the general function a row
-- that moves or fails its condition, and whatever raises an error. PostgreSQL makes each call in their SQL ready anew in every
-- transaction, which is most of what a small write pays, so they have as few as can be.
--
-- Where all values are plain, the recorder runs with the application's search_path. So EVERY function, operator and type in
-- it is named with its schema. It must not read a table then: "alias.column" could name a function, and the table's indexes can.
CREATE OR REPLACE FUNCTION tidings_outbox.write_recorder(recorder text, rel regclass, spec jsonb) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  one constant text := $template$-- @spec
    DECLARE
      item pg_catalog.text;
      tenant pg_catalog.text;
      actor pg_catalog.text;
    BEGIN
      -- No write is in this block, where each would take a transaction id of its own.
      BEGIN
        IF TG_OP OPERATOR(pg_catalog.=) 'UPDATE' THEN
          IF pg_catalog.record_image_eq(ROW(@old_columns), ROW(@new_columns)) THEN
            IF @same_texts THEN RETURN OLD; END IF;
          END IF;
          @update
        ELSIF TG_OP OPERATOR(pg_catalog.=) 'INSERT' THEN @insert
        ELSIF TG_OP OPERATOR(pg_catalog.=) 'DELETE' THEN @delete
        END IF;
      EXCEPTION WHEN OTHERS THEN
      END;
      IF item IS NULL THEN item := tidings_outbox.@general(OLD, NEW, OLD.ctid, NEW.ctid, TG_OP, TG_WHEN, TG_NAME, TG_RELID);
      ELSE INSERT INTO tidings_outbox.items (kind, payload@named) VALUES (@kind, item@named);
      END IF;
      RETURN OLD;
    END$template$;
  -- The new objects of a statement share items. The first fetch works all of them out, so no later one can fail.
  many constant text := $template$
    DECLARE
      item text;
      tenant text;
      actor text;
      size int;
      has_more boolean;
      chunks refcursor;
    BEGIN
      IF pg_partition_root(TG_RELID) IS NOT NULL THEN RETURN NULL; END IF;
      BEGIN
        SELECT concat_ws(chr(30), '', @new_head, @added_row), @added_tenant, @added_actor, EXISTS (SELECT FROM added OFFSET 1)
        INTO item, tenant, actor, has_more FROM added WHERE @added_holds;
        IF has_more THEN
          OPEN chunks NO SCROLL FOR
            SELECT concat_ws(chr(30), '', @new_head, string_agg(one_row, chr(30) ORDER BY nth)), its_tenant, its_actor, count(*)
            FROM (SELECT row_number() OVER () AS nth, @added_row::text AS one_row, @added_tenant COLLATE "C" AS its_tenant,
              @added_actor COLLATE "C" AS its_actor FROM added WHERE @added_holds) numbered
            GROUP BY CASE WHEN octet_length(one_row) > 4000 THEN -nth ELSE nth / 100 END, its_tenant, its_actor ORDER BY min(nth);
          FETCH chunks INTO item, tenant, actor, size;
        END IF;
      EXCEPTION WHEN OTHERS THEN
        BEGIN
          EXECUTE format($sql$SELECT count(tidings_outbox.@general(NULL, ROW(added.*)::%s, NULL, NULL, 'INSERT', 'AFTER', NULL, $1)) FROM added$sql$,
            TG_RELID::regclass) USING TG_RELID;
        EXCEPTION WHEN OTHERS THEN
          INSERT INTO tidings_outbox.items (kind, payload) VALUES ('fault', tidings_outbox.describe_fault(@literal, SQLERRM));
        END;
        RETURN NULL;
      END;
      WHILE item IS NOT NULL LOOP
        INSERT INTO tidings_outbox.items (kind, payload, size@named) VALUES (@kind, item, size@named);
        IF NOT has_more THEN RETURN NULL; END IF;
        FETCH chunks INTO item, tenant, actor, size;
      END LOOP;
      IF has_more THEN CLOSE chunks; END IF;
      RETURN NULL;
    END$template$;
  step constant jsonb := spec->'path'->0;
  head constant text := tidings_outbox.describe_rows(spec, rel) || ',"rows":';
  -- Texts may be long, and are compared last. A ROW would copy them.
  texts constant text[] := ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = rel
    AND attname = ANY (tidings_outbox.list_columns(spec, 'field')) AND tidings_outbox.find_guard(atttypid) = 'textout');
  columns constant text := tidings_outbox.columns_sql(ARRAY(SELECT name FROM unnest(
    tidings_outbox.list_columns(spec, 'id', 'row', 'key', 'via', 'if', 'parent', 'reader', 'group', 'field')) name WHERE name <> ALL (texts)));
  via constant text := tidings_outbox.columns_sql(tidings_outbox.list_columns(spec, 'via'));
  read record;
  write record;
  formats text;
  pieces jsonb;
BEGIN
  PERFORM tidings_outbox.write_general(recorder, rel, spec);
  SELECT format('pg_catalog.json_build_array(%s)', string_agg(coalesce(plain, datum), ', ' ORDER BY turn, place) FILTER (WHERE turn IS NOT NULL)) AS row,
    coalesce(min(datum) FILTER (WHERE part = 'if'), 'true') AS holds,
    coalesce('coalesce(' || min(plain) FILTER (WHERE part = 'via') || ', '''')', min(datum) FILTER (WHERE part = 'tenant')) AS tenant,
    min(format($sql$CASE WHEN %1$s OPERATOR(pg_catalog.<>) '' THEN %1$s ELSE %2$s END$sql$,
      $sql$pg_catalog.current_setting('tidings.actor', true)$sql$, coalesce(plain, datum) || ' COLLATE pg_catalog."C"')) FILTER (WHERE part = 'actor') AS actor,
    bool_or(strpos(plain, 'timestamptz_out(') > 0) AS has_times,
    -- A function takes at most 100 arguments.
    count(datum) FILTER (WHERE turn IS NOT NULL) <= 100 AND NOT bool_or(part = 'twins') AS is_quick,
    bool_and(plain IS NOT NULL OR datum IS NULL OR part = 'tenant') AND (step IS NULL OR EXISTS (SELECT FROM pg_attribute
      WHERE attrelid = to_regclass(spec#>>'{path,-1,table}') AND attname = spec->>'tenant' AND tidings_outbox.find_guard(atttypid) IS NOT NULL)) AS is_plain
  INTO read FROM tidings_outbox.list_values(spec, rel);
  formats := CASE WHEN NOT read.is_plain THEN 'values' WHEN read.has_times THEN 'times' END;

  pieces := jsonb_build_object('spec', spec::text, 'literal', quote_literal(spec), 'kind', quote_literal(spec->>'kind'),
    'general', quote_ident(recorder || '_general'),
    'old_columns', concat(format(columns, 'OLD')), 'new_columns', concat(format(columns, 'NEW')),
    'same_texts', (SELECT coalesce(string_agg(format('(pg_catalog.texteq(OLD.%1$s COLLATE pg_catalog."C", NEW.%1$s) OR OLD.%1$s IS NULL AND NEW.%1$s IS NULL)',
      format(tidings_outbox.quote_column(name))), ' AND '), 'true') FROM unnest(texts) name),
    'named', concat(CASE WHEN via IS NOT NULL THEN ', tenant' END, CASE WHEN read.actor IS NOT NULL THEN ', actor' END),
    'new_head', quote_literal(head || '"new"}'), 'added_row', format(read.row, 'added'), 'added_holds', format(read.holds, 'added'),
    'added_tenant', CASE WHEN via IS NULL THEN 'NULL::text' ELSE format(read.tenant, 'added') END,
    'added_actor', coalesce(format(read.actor, 'added'), 'NULL::text'));
  FOR write IN SELECT * FROM (VALUES ('update', '{OLD,NEW}'::text[], 'NEW', '"both"}'), ('delete', '{OLD}', 'OLD', '"old"}'),
    ('insert', '{NEW}', 'NEW', CASE WHEN spec->>'kind' IN ('user', 'event') THEN '"new","cameBy":"INSERT"}' ELSE '"new"}' END)) writes (name, sides, last, ending)
  LOOP
    SELECT pieces || jsonb_build_object(write.name, CASE WHEN NOT read.is_quick THEN '' ELSE concat(
      CASE WHEN step IS NOT NULL THEN format('SELECT %s INTO tenant FROM %s hop1 WHERE %s; ',
          format(tidings_outbox.tenant_sql(spec, 1), 'hop1'), step->>'table', format(step->>'joins', write.last, 'hop1'))
        WHEN via IS NOT NULL THEN format('tenant := %s; ', format(read.tenant, write.last)) END,
      'actor := ' || format(read.actor, 'NEW') || '; ',
      format($sql$item := CASE WHEN %s THEN pg_catalog.concat_ws(pg_catalog.chr(30), '', %L, %s) END;$sql$, concat_ws(' AND ',
        $sql$NOT pg_catalog.row_security_active('tidings_outbox.items'::pg_catalog.regclass)$sql$,
        CASE WHEN step IS NOT NULL THEN 'tenant <> chr(1)' END,
        CASE WHEN write.name <> 'update' OR via IS NULL THEN NULL
          WHEN step IS NULL THEN 'tenant COLLATE pg_catalog."C" OPERATOR(pg_catalog.=) ' || format(read.tenant, 'OLD')
          ELSE format('record_image_eq(ROW(%s), ROW(%s))', format(via, 'OLD'), format(via, 'NEW')) END,
        string_agg(format(read.holds, side), ' AND ')), head || write.ending, string_agg(format(read.row, side), ', ' ORDER BY nth))) END)
    INTO pieces FROM unnest(write.sides) WITH ORDINALITY sides (side, nth);
  END LOOP;

  PERFORM tidings_outbox.write_function(format('%I()', recorder), 'trigger', tidings_outbox.fill(one, pieces),
    CASE WHEN NOT read.is_plain OR step IS NOT NULL THEN 'names' END, formats);
  IF spec->>'kind' = 'row' AND step IS NULL AND read.is_quick THEN
    PERFORM tidings_outbox.write_function(format('%I()', recorder || '_many'), 'trigger', tidings_outbox.fill(many, pieces),
      'names', 'rights', formats);
  ELSE
    PERFORM tidings_outbox.drop_functions(recorder || '_many');
  END IF;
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
  mover constant text := $template$
    BEGIN
      INSERT INTO tidings_outbox.items (kind, payload, tenant, actor) SELECT * FROM tidings_outbox.%I($1, $2, $3);
      IF FOUND THEN PERFORM set_config('tidings.broken_path', 'on', true); END IF;
    END$template$;
  -- It runs at every write, so it fixes no setting, and names each schema as the recorder does.
  follower constant text := $template$
    BEGIN
      IF TG_OP OPERATOR(pg_catalog.=) 'UPDATE' THEN
        BEGIN
          IF pg_catalog.record_image_eq(ROW(%2$s), ROW(%3$s)) THEN RETURN NEW; END IF;
        EXCEPTION WHEN OTHERS THEN
        END;
      ELSIF TG_OP OPERATOR(pg_catalog.=) 'INSERT' THEN
        IF (pg_catalog.current_setting('tidings.broken_path', true) OPERATOR(pg_catalog.=) 'on') IS NOT TRUE THEN RETURN NULL; END IF;
      END IF;
      PERFORM tidings_outbox.%1$I(OLD, NEW, TG_OP);
      IF TG_OP OPERATOR(pg_catalog.=) 'DELETE' THEN RETURN OLD; END IF;
      RETURN NEW;
    END$template$;
  path constant jsonb := spec->'path';
  written_here constant text := CASE spec->>'kind' WHEN 'event'
    THEN $sql$CASE WHEN $3 = 'INSERT' AND age(hop0.xmin) <= 0 THEN ',"cameBy":"INSERT"' END$sql$ ELSE 'NULL' END;
  moves constant text := $sql$CASE WHEN $3 = 'UPDATE' THEN ',"moves": true' END$sql$;
  step jsonb;
  tables text[];
  joins text[];
  under text[];
  locks text := '';
  items text;
  columns text;
BEGIN
  IF path->0 IS NULL THEN RETURN; END IF;
  items := tidings_outbox.rows_sql(spec, rel, false, '', '($1)', NULL, moves);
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
          format(tidings_outbox.tenant_sql(spec, level), format('($%s)', side)), CASE side WHEN 1 THEN moves ELSE written_here END),
        CASE side WHEN 1 THEN 'INSERT' ELSE 'DELETE' END), ' UNION ALL ')) INTO items
      FROM generate_series(1, 2) side;
      joins := joins || format(step->>'joins', 'hop' || level - 1, 'hop' || level);
    END IF;
    columns := tidings_outbox.columns_sql(ARRAY(
      SELECT jsonb_array_elements_text(coalesce(step->'keys', '[]') || coalesce(path->level->'columns', spec->'tenant'))));
    PERFORM tidings_outbox.write_function(format('%I(anyelement, anyelement, text)', concat(recorder, '_find_', level)),
      'TABLE (item_kind text, item_payload text, item_tenant text, item_actor text)', format(finder, level, locks, items, recorder),
      'names', 'rights', 'values');
    PERFORM tidings_outbox.write_function(format('%I(anyelement, anyelement, text)', concat(recorder, '_move_', level)), 'void',
      format(mover, concat(recorder, '_find_', level)), 'names', 'rights');
    PERFORM tidings_outbox.write_function(format('%I()', concat(recorder, '_follow_', level)), 'trigger',
      format(follower, concat(recorder, '_move_', level), format(columns, 'OLD'), format(columns, 'NEW')), NULL);
  END LOOP;
END $$;

CREATE OR REPLACE FUNCTION tidings_outbox.drop_functions(prefix text) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET client_min_messages = warning AS $$
DECLARE
  routine regprocedure;
BEGIN
  FOR routine IN SELECT oid FROM pg_proc WHERE pronamespace = 'tidings_outbox'::regnamespace AND starts_with(proname, prefix) LOOP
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
    'joins', spec->'joins' IS NOT NULL, 'typesBelow', ARRAY(
      WITH RECURSIVE below (type) AS (SELECT spec->>'type' UNION
        SELECT known.spec->>'type' FROM below JOIN tidings_outbox.list_captures() known ON known.spec->>'parentType' = below.type
      ) SELECT type FROM below WHERE type <> spec->>'type'),
    'lists', CASE spec->>'kind' WHEN 'link' THEN jsonb_path_query_array(spec, '$.values[*].name') ELSE '[]' END))
$$;

-- BEFORE triggers run in the order of their names. These come last, so that they see a change as it will be made.
CREATE OR REPLACE FUNCTION tidings_outbox.attach(recorder text, rel regclass, spec jsonb, trigger_name text) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET client_min_messages = warning AS $$
DECLARE
  creation constant text := 'CREATE OR REPLACE TRIGGER %I %s ON %s FOR EACH ROW EXECUTE FUNCTION tidings_outbox.%I()';
  has_path constant boolean := spec->'path'->0 IS NOT NULL;
  takes_many constant boolean := to_regproc(format('tidings_outbox.%I', recorder || '_many')) IS NOT NULL
    AND (SELECT relkind = 'r' FROM pg_class WHERE oid = rel);
  follower text;
  other regclass;
BEGIN
  EXECUTE format(creation, trigger_name,
    concat('AFTER UPDATE', CASE WHEN NOT takes_many THEN ' OR INSERT' END, CASE WHEN NOT has_path THEN ' OR DELETE' END), rel, recorder);
  IF takes_many THEN
    EXECUTE format('CREATE OR REPLACE TRIGGER tidings_capture_many AFTER INSERT ON %s REFERENCING NEW TABLE AS added
      EXECUTE FUNCTION tidings_outbox.%I()', rel, recorder || '_many');
    -- The table may become a partition, and rows that come through its parent run only its row triggers.
    EXECUTE format('CREATE OR REPLACE TRIGGER tidings_partition AFTER INSERT ON %1$s FOR EACH ROW
      WHEN (pg_partition_root(%1$L) IS NOT NULL) EXECUTE FUNCTION tidings_outbox.%2$I()', rel, recorder);
  ELSIF spec->>'kind' = 'row' THEN
    EXECUTE format('DROP TRIGGER IF EXISTS tidings_partition ON %s', rel);
  END IF;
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
-- The spec's "capture" tells it from others that give parts of the same objects or users. That name depends on the table's oid,
-- so that a table which is dropped and made again does not keep the readers that its former rows gave.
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
      ELSE coalesce(earlier.spec->>'capture', left(encode(sha256(convert_to(concat(rel, rel::oid, attached_as), 'UTF8')), 'hex'), 12)) END));
  PERFORM tidings_outbox.check_others(rel, spec);
  PERFORM tidings_outbox.check_change(rel, spec, earlier.spec);
  spec := tidings_outbox.note_reads(rel, spec);
  IF NOT sees_all THEN
    RAISE WARNING 'What others wrote to % since this transaction began is not loaded, and nothing is deleted.', rel
      USING HINT = 'If the table is in use, call this again after BEGIN ISOLATION LEVEL READ COMMITTED.';
  END IF;

  recorder := coalesce(earlier.recorder, 'record_' || translate(gen_random_uuid()::text, '-', ''));
  PERFORM tidings_outbox.drop_functions(recorder || followers) FROM unnest('{_follow_,_move_,_find_}'::text[]) followers;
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
  FOR known IN SELECT captures.*, prosrc, proowner::regrole AS owner FROM tidings_outbox.list_captures() captures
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
    FOR routine IN SELECT oid FROM pg_proc WHERE pronamespace = 'tidings_outbox'::regnamespace
      AND starts_with(proname, known.recorder) AND proowner <> known.owner
    LOOP
      EXECUTE format('ALTER FUNCTION %s OWNER TO %s', routine, known.owner);
    END LOOP;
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

  -- Finds where a transaction ends. Tidings takes it as the sign that this version is in place. It must not hold the id:
  -- once the table has been vacuumed while empty, PostgreSQL would read this whole index to find each id.
  IF to_regclass('tidings_outbox.items_by_transaction') IS NULL THEN
    CREATE INDEX items_by_transaction ON tidings_outbox.items (transaction_id);
  END IF;
END $$;

REVOKE ALL ON ALL FUNCTIONS IN SCHEMA tidings_outbox FROM PUBLIC;
REVOKE ALL ON ALL TABLES IN SCHEMA tidings_outbox FROM PUBLIC;
