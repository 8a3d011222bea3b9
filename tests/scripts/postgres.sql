--
-- PostgreSQL database dump
--

\restrict abc123

SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
ALTER TABLE ONLY sales.orders DROP CONSTRAINT orders_usr_fkey;
DROP TABLE public."User";
SELECT pg_catalog.lo_unlink(oid) FROM pg_catalog.pg_largeobject_metadata WHERE oid = '17';

CREATE SCHEMA sales;
CREATE TYPE public.mood AS ENUM (
    'a;b',
    'it''s'
);
CREATE DOMAIN sales.price AS numeric(5,2)
	CONSTRAINT price_check CHECK ((VALUE > (0)::numeric));

CREATE FUNCTION public.f(a integer) RETURNS integer
    LANGUAGE sql
    BEGIN ATOMIC
 SELECT 1;
 SELECT CASE WHEN (a > 1) THEN 2 ELSE 3 END AS "case";
END;
CREATE FUNCTION public.g() RETURNS trigger
    LANGUAGE plpgsql
    AS $_$ BEGIN CREATE TABLE inside (a int); RETURN $$;$$; END $_$;
CREATE OPERATOR public.~> (FUNCTION = int4pl, LEFTARG = integer, RIGHTARG = integer);

CREATE TABLE public."User" (
    id bigint NOT NULL,
    key character varying(10) DEFAULT NULL::character varying,
    tags text[] DEFAULT ARRAY['x'::text, 'y'::text],
    seen timestamp(3) with time zone DEFAULT (now() AT TIME ZONE 'utc'::text) NOT NULL,
    fulltext tsvector
);
ALTER TABLE public."User" OWNER TO postgres;
ALTER TABLE public."User" ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public."User_id_seq"
    START WITH 1
);
CREATE TABLE sales.orders (
    id integer NOT NULL,
    line integer NOT NULL,
    usr bigint,
    price sales.price
)
PARTITION BY RANGE (id);
CREATE TABLE sales.early PARTITION OF sales.orders FOR VALUES FROM (0) TO (10);
COMMENT ON TABLE sales.orders IS E'it\'s;
CREATE TABLE inside (a int);';

CREATE VIEW public.buyers AS
SELECT
    NULL::bigint AS id;
CREATE VIEW public.totals AS
 SELECT sum(orders.price) AS sum
   FROM sales.orders;

COPY public."User" (id, key, tags, seen, fulltext) FROM stdin;
1	it's; \\	{x}	2020-01-01	\N
2	/* $$ "	{}	2020-01-01	\N
\.

SELECT pg_catalog.setval('public."User_id_seq"', 2, true);
ALTER TABLE ONLY public."User"
    ADD CONSTRAINT "User_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY sales.orders
    ADD CONSTRAINT orders_pkey PRIMARY KEY (line, id);
CREATE UNIQUE INDEX by_lower ON public."User" USING btree (lower((key)::text));
CREATE UNIQUE INDEX by_seen ON public."User" USING btree (seen) WHERE (id > 0);
CREATE UNIQUE INDEX by_key ON public."User" USING btree (key text_pattern_ops DESC) INCLUDE (tags);
CREATE OR REPLACE VIEW public.buyers WITH (security_barrier='true') AS
 SELECT u.id
   FROM (public."User" u
     JOIN sales.orders o ON ((o.usr = u.id)));
CREATE RULE r AS
    ON UPDATE TO sales.orders DO ( INSERT INTO sales.early (id)
  VALUES (1);
 NOTIFY changed;
);
ALTER TABLE ONLY sales.orders
    ADD CONSTRAINT orders_usr_fkey FOREIGN KEY (usr) REFERENCES public."User"(id) ON DELETE SET NULL;
ALTER TABLE ONLY sales.early
    ADD CONSTRAINT early_fkey FOREIGN KEY (usr) REFERENCES public."User"(id) NOT VALID;
GRANT CREATE ON SCHEMA sales TO clerk;

\unrestrict abc123

-- => table <public.User>(id: bigint, key: varchar?, tags: <text[]>?, seen: timestamptz, fulltext: tsvector?)
-- => key <public.User>(id)
-- => key <public.User>(key)
-- => table <sales.orders>(id: integer, line: integer, usr: bigint?, price: numeric?)
-- => key <sales.orders>(line, id)
-- => foreign <sales.orders>(usr) -> <public.User>(id)
-- => table <sales.early>(id: integer, line: integer, usr: bigint?, price: numeric?)
-- => view <public.buyers>(id) :- <public.User>(id, _, _, _, _), <sales.orders>(_, _, id, _)
