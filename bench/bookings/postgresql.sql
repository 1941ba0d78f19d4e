-- Bookings in PostgreSQL; peer.h describes the functions.
-- Updated rows leave room in their pages, so that an update touches no index.
CREATE TABLE terminals (
    name text PRIMARY KEY,
    sequence bigint NOT NULL,
    reply text NOT NULL
) WITH (fillfactor = 20);

CREATE TABLE flights (
    key text PRIMARY KEY,
    departs smallint NOT NULL,
    arrives smallint NOT NULL,
    limit_y int NOT NULL,
    limit_b int NOT NULL,
    limit_m int NOT NULL,
    limit_q int NOT NULL,
    sold_y int NOT NULL DEFAULT 0,
    sold_b int NOT NULL DEFAULT 0,
    sold_m int NOT NULL DEFAULT 0,
    sold_q int NOT NULL DEFAULT 0
) WITH (fillfactor = 80);

CREATE TABLE bookings (
    serial bigint GENERATED ALWAYS AS IDENTITY (CACHE 100) PRIMARY KEY,
    created timestamptz NOT NULL DEFAULT now(),
    departs smallint NOT NULL,
    arrives smallint NOT NULL,
    seats smallint NOT NULL,
    flight text NOT NULL,
    class text NOT NULL,
    surname text NOT NULL,
    given text NOT NULL,
    phone text NOT NULL,
    ticketing text NOT NULL,
    received text NOT NULL
);
CREATE INDEX names ON bookings (surname);

CREATE FUNCTION book(
    terminal text, new_sequence bigint, wanted text, class text, seats bigint,
    surname text, given text, phone text, ticketing text, received text
) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    last_sequence bigint;
    answer text;
    depth int := strpos('YBMQ', class);
    seats_b int := seats * (depth >= 2)::int;
    seats_m int := seats * (depth >= 3)::int;
    seats_q int := seats * (depth >= 4)::int;
    flight record;
    n int;
BEGIN
    SELECT sequence, reply INTO last_sequence, answer FROM terminals WHERE name = terminal
        FOR NO KEY UPDATE;
    IF new_sequence <= last_sequence THEN
        RETURN CASE WHEN new_sequence = last_sequence THEN answer ELSE 'STALE' END;
    END IF;
    UPDATE flights SET sold_y = sold_y + seats, sold_b = sold_b + seats_b,
            sold_m = sold_m + seats_m, sold_q = sold_q + seats_q
        WHERE key = wanted AND depth > 0 AND sold_y + seats <= limit_y
            AND sold_b + seats_b <= limit_b AND sold_m + seats_m <= limit_m
            AND sold_q + seats_q <= limit_q
        RETURNING departs, arrives INTO flight;
    IF FOUND THEN
        INSERT INTO bookings VALUES (DEFAULT, DEFAULT, flight.departs, flight.arrives, seats,
                wanted, class, surname, given, phone, ticketing, received)
            RETURNING serial * 15485863 % 308915776 INTO n;
        answer := 'OK ' || chr(65 + n % 26) || chr(65 + n / 26 % 26) || chr(65 + n / 676 % 26)
            || chr(65 + n / 17576 % 26) || chr(65 + n / 456976 % 26) || chr(65 + n / 11881376);
    ELSE
        answer := 'SOLD OUT';
    END IF;
    IF last_sequence IS NULL THEN
        INSERT INTO terminals VALUES (terminal, new_sequence, answer);
    ELSE
        UPDATE terminals SET sequence = new_sequence, reply = answer WHERE name = terminal;
    END IF;
    RETURN answer;
END $$;

CREATE FUNCTION add_flights(lines text) RETURNS text LANGUAGE sql AS $$
    INSERT INTO flights
        SELECT f[1], f[2]::int, f[3]::int, f[4]::int, f[4]::int * 8 / 10, f[4]::int * 6 / 10,
            f[4]::int * 4 / 10
        FROM string_to_table(rtrim(lines, E'\n'), E'\n') line, string_to_array(line, ' ') f;
    SELECT 'OK ';
$$;

CREATE FUNCTION audit(text) RETURNS text LANGUAGE sql SET enable_seqscan = on AS $$
    SELECT format('bookings %s discrepancies %s', (SELECT count(*) FROM bookings), count(*))
    FROM flights
    LEFT JOIN (SELECT flight, sum(seats) AS sold FROM bookings GROUP BY flight) counted
        ON flight = key
    WHERE sold_y <> coalesce(sold, 0) OR sold_y > limit_y;
$$;

-- Each connection compiles and plans for itself. This has it done before the clock starts.
CREATE FUNCTION probe(text) RETURNS text LANGUAGE sql AS $$
    SELECT book('PROBE' || pg_backend_pid(), 1, '', 'Y', 1, '', '', '', '', '');
$$;

-- No password guards the port, so the superuser is shut out.
CREATE ROLE agent LOGIN;
GRANT ALL ON ALL TABLES IN SCHEMA public TO agent;
ALTER ROLE owner NOLOGIN;
