//! The kinds of SQL that are read and written.

use std::fmt;
use std::str::FromStr;

use crate::support::list;

/// One database's SQL.
///
/// ```
/// use viewsmith::Dialect;
///
/// assert_eq!("PostgreSQL".parse(), Ok(Dialect::Postgres));
/// assert_eq!((Dialect::Mssql.name(), &Dialect::Mssql.to_string()[..]), ("mssql", "SQL Server"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// SQLite.
    Sqlite,
    /// DuckDB.
    Duckdb,
    /// PostgreSQL and CockroachDB.
    Postgres,
    /// MySQL and MariaDB.
    Mysql,
    /// Microsoft SQL Server.
    Mssql,
    /// Oracle, and Db2, whose scripts are read alike.
    Oracle,
}

/// A name that stands for no [`Dialect`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownDialect(String);

impl Dialect {
    pub(crate) const ALL: [Self; 6] =
        [Self::Sqlite, Self::Duckdb, Self::Postgres, Self::Mysql, Self::Mssql, Self::Oracle];

    /// What the command line calls it.
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// Its name, and then its aliases.
    pub(crate) fn names(self) -> &'static [&'static str] {
        match self {
            Self::Sqlite => &["sqlite", "sqlite3"],
            Self::Duckdb => &["duckdb"],
            Self::Postgres => &["postgres", "postgresql", "pg", "cockroach", "cockroachdb"],
            Self::Mysql => &["mysql", "mariadb"],
            Self::Mssql => &["mssql", "sqlserver", "sql-server", "tsql"],
            Self::Oracle => &["oracle", "db2"],
        }
    }
}

impl FromStr for Dialect {
    type Err = UnknownDialect;

    fn from_str(name: &str) -> Result<Self, UnknownDialect> {
        let is_named =
            |dialect: &Self| dialect.names().iter().any(|known| known.eq_ignore_ascii_case(name));
        Self::ALL.into_iter().find(is_named).ok_or_else(|| UnknownDialect(name.to_owned()))
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sqlite => "SQLite",
            Self::Duckdb => "DuckDB",
            Self::Postgres => "PostgreSQL",
            Self::Mysql => "MySQL",
            Self::Mssql => "SQL Server",
            Self::Oracle => "Oracle",
        })
    }
}

impl fmt::Display for UnknownDialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "`{}` is no dialect; write {}",
            self.0,
            list(Dialect::ALL.map(Dialect::name), "or")
        )
    }
}

impl std::error::Error for UnknownDialect {}
