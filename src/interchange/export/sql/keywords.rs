//! The words that cannot be names without quotes.

/// Reserved in SQLite, DuckDB or PostgreSQL.
const PORTABLE: &str = "\
    add all alter analyse analyze and anti any array as asc asof asymmetric at authorization \
    autoincrement between binary both by case cast check collate collation column columns commit \
    concurrently constraint create cross current_catalog current_date current_role current_schema \
    current_time current_timestamp current_user default deferrable delete desc describe distinct \
    do drop else end escape except exists false fetch for foreign freeze from full generated glob \
    grant group having if ilike in index indexed initially inner insert intersect into is isnull \
    join lambda lateral leading left like limit localtime localtimestamp map natural not nothing \
    notnull null offset on only or order outer overlaps pivot pivot_longer pivot_wider placing \
    positional primary qualify raise recursive references returning right select semi \
    session_user set show similar some struct summarize symmetric system_user table tablesample \
    then to trailing transaction true try_cast tuple union unique unpack unpivot update user \
    using values variadic verbose when where window with";

/// Oracle reads a bare name in upper case, so there a word must be quoted only if it has to be.
const ORACLE: &str = "\
    access add all alter and any as asc audit between by char check cluster column comment \
    compress connect create current date decimal default delete desc distinct drop else exclusive \
    exists file float for from grant group having identified immediate in increment index initial \
    insert integer intersect into is level like lock long maxextents minus mlslabel mode modify \
    noaudit nocompress not nowait null number of offline on online option or order pctfree prior \
    public raw rename resource revoke row rowid rownum rows select session set share size \
    smallint start successful synonym sysdate table then to trigger uid union unique update user \
    validate values varchar varchar2 view whenever where with";

pub(super) fn is_reserved(word: &str) -> bool {
    PORTABLE.split(' ').any(|keyword| keyword == word)
}

pub(super) fn is_reserved_in_oracle(word: &str) -> bool {
    ORACLE.split(' ').any(|keyword| keyword == word)
}
