-- The master file is `records`, changed by the rows of `log` above `site.folded`, in order.
-- Advisory lock (360, 1) is the turn to commit, and (360, 2) the right to fold.
CREATE TABLE tp360.site (
    schema_version int NOT NULL,
    site_id uuid NOT NULL DEFAULT gen_random_uuid(),
    folded bigint NOT NULL
);
INSERT INTO tp360.site (schema_version, folded) VALUES (1, 0);

CREATE TABLE tp360.files (
    slot int PRIMARY KEY,
    file_name text NOT NULL UNIQUE
);

-- A key starts with its file's slot. Pages keep some room, so that most updates touch no index.
CREATE TABLE tp360.records (
    record_key bytea PRIMARY KEY,
    record bytea NOT NULL
) WITH (fillfactor = 90);

-- One row is one group of commits, with each key once. A NULL record is a deletion. `existed` has
-- a byte for each key. The last row is never removed.
CREATE TABLE tp360.log (
    group_number bigint PRIMARY KEY,
    monitor bigint NOT NULL DEFAULT 0,
    made timestamptz NOT NULL DEFAULT clock_timestamp(),
    record_keys bytea [] NOT NULL DEFAULT '{}',
    records bytea [] NOT NULL DEFAULT '{}',
    existed bytea NOT NULL DEFAULT ''
) WITH (vacuum_truncate = FALSE);
-- A row lives for seconds, which does not repay compressing it.
ALTER TABLE tp360.log ALTER COLUMN record_keys SET STORAGE EXTERNAL;
ALTER TABLE tp360.log ALTER COLUMN records SET STORAGE EXTERNAL;
ALTER TABLE tp360.log ALTER COLUMN existed SET STORAGE EXTERNAL;
INSERT INTO tp360.log (group_number) VALUES (0);

-- Each monitor's last group among those removed from the log.
CREATE TABLE tp360.monitors (
    monitor bigint PRIMARY KEY,
    group_number bigint NOT NULL
);

-- Waits a short while. A holder whose monitor has been silent for a second loses its session.
CREATE FUNCTION tp360.take_turn() RETURNS boolean
LANGUAGE plpgsql SET lock_timeout = '250ms' AS $$
BEGIN
    PERFORM pg_advisory_lock(360, 1);
    RETURN true;
EXCEPTION WHEN lock_not_available THEN
    PERFORM pg_advisory_unlock_all(); -- The grant may have come with the time-out.
    PERFORM pg_terminate_backend(pid) FROM pg_locks l JOIN pg_stat_activity a USING (pid)
        WHERE l.locktype = 'advisory' AND (l.classid, l.objid, l.objsubid) = (360, 1, 2)
            AND l.granted AND l.database = a.datid AND a.datname = current_database()
            AND a.usename = session_user AND a.wait_event_type = 'Client'
            AND a.state_change < clock_timestamp() - interval '1 second';
    RETURN false;
END $$;

-- Returns no row if it has appended the group; a row of NULLs if another monitor is ahead or has
-- the turn; or else the records that the caller took to be absent, and are not.
CREATE FUNCTION tp360.append_group(
    writer bigint, last_seen bigint, new_keys bytea [], new_records bytea [], new_existed bytea,
    absent_keys bytea []
) RETURNS SETOF tp360.records LANGUAGE plpgsql AS $$
BEGIN
    -- Two statements, so that the second one's snapshot is taken with the turn held.
    IF pg_try_advisory_xact_lock(360, 1) THEN
        IF (SELECT max(group_number) FROM tp360.log) = last_seen THEN
            RETURN QUERY SELECT * FROM tp360.records WHERE record_key = ANY (absent_keys);
            IF NOT FOUND THEN
                INSERT INTO tp360.log
                    VALUES (last_seen + 1, writer, DEFAULT, new_keys, new_records, new_existed);
            END IF;
            RETURN;
        END IF;
    END IF;
    RETURN QUERY SELECT NULL::bytea, NULL::bytea;
END $$;

-- With the turn held. Returns the number of the monitor's last group. The empty group that it
-- appends fails whatever that monitor's earlier session may still try, and once it is committed
-- all before it is on the synchronous standby.
CREATE FUNCTION tp360.fence(writer bigint) RETURNS bigint LANGUAGE sql AS $$
    INSERT INTO tp360.log (group_number) SELECT max(group_number) + 1 FROM tp360.log;
    SELECT greatest(0, (SELECT max(group_number) FROM tp360.log WHERE monitor = writer),
        (SELECT group_number FROM tp360.monitors WHERE monitor = writer));
$$;

-- Brings `records` up to date, in key order. Groups stay in the log a little longer, for the
-- monitors that have yet to read them. Returns false if it did not wait for another fold.
CREATE FUNCTION tp360.fold(waits boolean) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    done bigint;
    head bigint;
BEGIN
    IF waits THEN
        PERFORM pg_advisory_xact_lock(360, 2);
    ELSIF NOT pg_try_advisory_xact_lock(360, 2) THEN
        RETURN false;
    END IF;
    SELECT folded, (SELECT max(group_number) FROM tp360.log) INTO done, head FROM tp360.site;
    WITH latest AS MATERIALIZED (
        SELECT DISTINCT ON (c.record_key) c.record_key, c.record
        FROM tp360.log l, unnest(l.record_keys, l.records) c (record_key, record)
        WHERE l.group_number > done AND l.group_number <= head
        ORDER BY c.record_key, l.group_number DESC
    ), deleted AS (
        DELETE FROM tp360.records
        WHERE record_key = ANY (ARRAY(SELECT record_key FROM latest WHERE record IS NULL))
    )
    INSERT INTO tp360.records SELECT * FROM latest WHERE record IS NOT NULL
        ON CONFLICT (record_key) DO UPDATE SET record = excluded.record;
    UPDATE tp360.site SET folded = head;
    WITH removed AS (
        DELETE FROM tp360.log WHERE group_number <= (
            SELECT max(group_number) FROM tp360.log
            WHERE group_number < head AND made < now() - interval '3 seconds')
        RETURNING monitor, group_number
    )
    INSERT INTO tp360.monitors SELECT monitor, max(group_number) FROM removed GROUP BY monitor
        ON CONFLICT (monitor) DO UPDATE SET group_number = excluded.group_number;
    RETURN true;
END $$;
